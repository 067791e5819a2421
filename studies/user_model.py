"""A user's function as a model. A design that it fails on is recorded, and the rest go on."""

import inspect
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..models.arrays import Flags, Floats
from ..objectives.errors import InputError, suggest
from ..objectives.model import Batch, Input, Model, Result
from ..objectives.units import NO_UNIT, unit_of
from ..optim.deadline import Child, CrashError, OverrunError
from .user_code import UserCode, find_function

Columns = dict[str, NDArray[Any]]
# The outputs of some designs, or why there are none.
Answer = dict[str, Floats] | str

# The most designs in one call. A crash loses the calls in flight, so they are kept small.
BATCHED_CHUNK, SCALAR_CHUNK = 256, 4

_per_thread = threading.local()


@dataclass(frozen=True, eq=False)
class UserFunction:
    code: UserCode
    batched: bool
    time_limit_s: float | None

    def __call__(self, batch: Batch) -> Result:
        columns = {name: np.broadcast_to(array, batch.size) for name, array in batch.values.items()}
        outputs: dict[str, Floats] = {}
        faults: dict[str, Flags] = {}
        whole = self.batched and self.time_limit_s is None
        waiting = [np.arange(batch.size)] if whole else list(np.arange(batch.size)[:, None])
        while waiting:
            rows = waiting.pop(0)
            answer = self._in_time({name: column[rows] for name, column in columns.items()})
            if not isinstance(answer, str):
                for name, values in answer.items():
                    outputs.setdefault(name, np.full(batch.size, np.nan))[rows] = values
            elif len(rows) > 1:
                # Halving finds the designs that raise, so that they do not take the others along.
                waiting[:0] = np.array_split(rows, 2)
            else:
                faults.setdefault(answer, np.zeros(batch.size, dtype=bool))[rows] = True
        return Result(outputs=outputs, faults=faults)

    def answer(self, columns: Columns) -> Answer:
        size = max(map(len, columns.values()), default=1)
        arguments = columns if self.batched else {n: c[0].item() for n, c in columns.items()}
        try:
            with self.code.loaded() as module:
                returned = getattr(module, self.code.function_name)(**arguments)
        except (Exception, SystemExit) as error:
            reason = self.code.explain(error)
            one_by_one = self.batched and "converted to Python scalars" in reason
            return f"{reason}; for a scalar function, add batch = false" if one_by_one else reason
        return _read_outputs(returned, size)

    def _in_time(self, columns: Columns) -> Answer:
        if self.time_limit_s is None:
            return self.answer(columns)
        key = (self.code.digest, self.batched)
        if getattr(_per_thread, "key", None) != key:
            _per_thread.key, _per_thread.child = key, Child(_Preloaded(self))
        try:
            answer: Answer = _per_thread.child.call(columns, self.time_limit_s)
        except OverrunError:
            return f"no answer within the time limit of {self.time_limit_s:g} s"
        except CrashError:
            return "the model's process died"
        return answer


@dataclass
class _Preloaded:
    """Loads the user's module on arrival in a child, so that its imports are not timed."""

    function: UserFunction

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        find_function(self.function.code, "model")

    def __call__(self, columns: Columns) -> Answer:
        return self.function.answer(columns)


def user_model(function: UserFunction, supplied: Mapping[str, Any] | None, where: str) -> Model:
    """`supplied` holds a sample value for each input that will be set, or is None if unknown."""
    code = function.code
    found = find_function(code, where)
    name = f"{code.file_name}:{code.function_name}"
    return Model(
        name=name,
        about=(inspect.getdoc(found) or "").partition("\n")[0],
        inputs=_inputs(found, supplied, f"{where}: {name}"),
        outputs=(),
        compute=function,
        chunk=BATCHED_CHUNK if function.batched and not function.time_limit_s else SCALAR_CHUNK,
        user_code=True,
    )


def portable(model: Model) -> Model:
    """A user's model, for workers that cannot see this machine's disk."""
    compute: Any = model.compute
    if isinstance(compute, UserFunction):
        return replace(model, compute=replace(compute, code=replace(compute.code, folder=None)))
    # A robust study wraps the user's model in another.
    return replace(model, compute=replace(compute, model=portable(compute.model)))


def _inputs(
    function: Callable[..., Any], supplied: Mapping[str, Any] | None, where: str
) -> tuple[Input, ...]:
    named: dict[str, inspect.Parameter] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            extra = [key for key in supplied or {} if key not in named and key.isidentifier()]
            named |= {key: parameter.replace(annotation=parameter.empty) for key in extra}
        elif parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            named[name] = parameter
    if supplied is not None:
        for name in supplied.keys() - named.keys():
            raise InputError(f"{where} has no argument '{name}'. {suggest(name, named)}")
        for name, parameter in named.items():
            if parameter.default is parameter.empty and name not in supplied:
                raise InputError(f"{where} needs '{name}'. Make it a variable, or give it a value.")
    return tuple(_input(name, p, (supplied or {}).get(name)) for name, p in named.items())


def _input(name: str, parameter: inspect.Parameter, sample: Any) -> Input:
    default = parameter.default if isinstance(parameter.default, int | float | str) else None
    if isinstance(default, float) and not np.isfinite(default):
        default = None
    spec = Input(name=name, default=default, basis="assumed", source="the function's signature")
    if isinstance(default, bool) or isinstance(sample, bool):
        return replace(
            spec, kind="count", limits=(0, 1), default=None if default is None else int(default)
        )
    if isinstance(default, str) or (default is None and _is_word(sample, name)):
        return replace(spec, kind="choice")
    return replace(spec, kind="count") if parameter.annotation in (int, "int") else spec


def _is_word(sample: Any, name: str) -> bool:
    """Text is a category, unless it reads as a number, with or without the name's unit."""
    texts = sample if isinstance(sample, list) else [sample]
    for text in (text for text in texts if isinstance(text, str)):
        try:
            float(text if unit_of(name) is NO_UNIT else text.strip()[:1].strip("+-.") or 0)
        except ValueError:
            return True
    return False


def _read_outputs(returned: Any, size: int) -> Answer:
    if not hasattr(returned, "items") or not len(returned):
        return f"the function must return a dict of outputs, not {type(returned).__name__}"
    outputs = {}
    for name, values in returned.items():
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            return f"an output needs a name of plain text, not {name!r}"
        try:
            if np.iscomplexobj(values):
                return f"the output {name} is a complex number"
            outputs[name] = np.broadcast_to(np.asarray(values, dtype=np.float64), size)
        except (TypeError, ValueError, OverflowError):
            return f"the output {name} must be one number for each design"
    return outputs
