"""A user's Python function with the files that it needs, able to travel to any worker."""

import ast
import atexit
import hashlib
import os
import shutil
import sys
import tempfile
import threading
import traceback
import types
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..objectives.errors import InputError
from . import limits
from .files import read_bytes

# The working folder and the import path belong to the whole process.
_ONE_AT_A_TIME = threading.RLock()


@dataclass(frozen=True, eq=False)
class UserCode:
    # By path from the model file's folder. The model file comes first.
    files: dict[str, bytes]
    function_name: str
    # Where the files are on this machine. None on a cluster, whose workers unpack their own.
    folder: Path | None

    @property
    def file_name(self) -> str:
        return next(iter(self.files))

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256(f"{self.folder} {self.function_name}".encode())
        for name, data in self.files.items():
            digest.update(name.encode() + hashlib.sha256(data).digest())
        return digest.hexdigest()

    @contextmanager
    def loaded(self) -> Iterator[types.ModuleType]:
        """The module, with its own folder as the working folder and on the import path."""
        with _ONE_AT_A_TIME:
            if self.digest not in _HOMES:
                _HOMES[self.digest] = _Home(self.folder or _unpack(self.files), {})
            home = _HOMES[self.digest]
            with home.entered(self.files):
                yield home.module(self)

    def explain(self, error: BaseException) -> str:
        """The error in one line, with its place in the user's code but no path of this machine."""
        names = {Path(name).name for name in self.files}
        places = [
            f" ({Path(frame.filename).name}, line {frame.lineno})"
            for frame in traceback.extract_tb(error.__traceback__)
            if Path(frame.filename).name in names and not frame.filename.startswith(_OURS)
        ]
        text = " ".join(str(error).split())
        if home := _HOMES.get(self.digest):
            text = text.replace(f"{home.folder}{os.sep}", "")
        return f"{type(error).__name__}: {text[:300]}".removesuffix(": ") + "".join(places[-1:])


@dataclass
class _Home:
    """The user's modules, kept out of `sys.modules` between calls: two studies may share names."""

    folder: Path
    modules: dict[str, types.ModuleType]

    @contextmanager
    def entered(self, files: dict[str, bytes]) -> Iterator[None]:
        names = [
            name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
            for name in files
            if name.endswith(".py")
        ]
        names = [
            name for name in {*names, *(n.split(".")[0] for n in names)} if name not in sys.modules
        ]
        sys.modules.update(self.modules)
        sys.path.insert(0, str(self.folder))
        sys.dont_write_bytecode, bytecode = True, sys.dont_write_bytecode
        try:
            # What the model prints must not end up in `--json`.
            with chdir(self.folder), redirect_stdout(sys.stderr):
                yield
        finally:
            sys.dont_write_bytecode = bytecode
            with suppress(ValueError):
                sys.path.remove(str(self.folder))
            self.modules.update({n: sys.modules.pop(n) for n in names if n in sys.modules})

    def module(self, code: UserCode) -> types.ModuleType:
        name = f"drivetune_user_{code.digest[:12]}"
        if name not in self.modules:
            module = sys.modules[name] = types.ModuleType(name)
            module.__file__ = str(self.folder / code.file_name)
            exec(compile(code.files[code.file_name], module.__file__, "exec"), vars(module))
            self.modules[name] = module
        return self.modules[name]


_HOMES: dict[str, _Home] = {}
_OURS = str(Path(__file__).parent)


def gather_code(path: Path, function_name: str, extra: list[Path], where: str) -> UserCode:
    """The model file, `extra`, and the files beside it that its code imports or names."""
    folder = Path(os.path.abspath(path)).parent  # noqa: PTH100 (links must stay where they are)
    files: dict[str, bytes] = {}
    waiting = [path, *extra]
    while waiting:
        file = Path(os.path.abspath(waiting.pop(0)))  # noqa: PTH100
        if not file.is_relative_to(folder):
            raise InputError(f"{where}: {file} is outside the model file's folder. Move it in.")
        name = file.relative_to(folder).as_posix()
        if name in files:
            continue
        files[name] = read_bytes(file, limits.MODEL_BYTES, where)
        size, cure = sum(map(len, files.values())), "Open large data by an absolute path."
        limits.check_limit(size, limits.MODEL_BYTES, "bytes of code and data", where, cure)
        if name.endswith(".py"):
            waiting += _files_named_in(files[name], file, folder)
    return UserCode(files, function_name, folder)


def find_function(code: UserCode, where: str) -> Callable[..., Any]:
    from ..objectives.errors import suggest

    try:
        with code.loaded() as module:
            members = dict(vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{where}: {code.file_name} fails to load: {code.explain(error)}"
        ) from None
    function = members.get(code.function_name)
    if not callable(function):
        own = [name for name, member in members.items() if isinstance(member, types.FunctionType)]
        raise InputError(
            f"{where}: {code.file_name} has no function '{code.function_name}'. "
            f"{suggest(code.function_name, own)}"
        )
    return function  # type: ignore[no-any-return]


def _files_named_in(source: bytes, file: Path, folder: Path) -> list[Path]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []  # loading it will say what is wrong
    found: list[Path] = []
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = file.parent if getattr(node, "level", 0) else folder
            stem = getattr(node, "module", None)
            for alias in node.names:
                parts = f"{stem}.{alias.name}".split(".") if stem else alias.name.split(".")
                for end in range(1, len(parts) + 1):
                    module = start.joinpath(*parts[:end])
                    found += [module.with_suffix(".py"), module / "__init__.py"]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            relative = Path(node.value)
            if not relative.is_absolute() and ".." not in relative.parts:
                found += [folder / relative, file.parent / relative]
    return [path for path in found if os.path.isfile(path)]  # noqa: PTH113 (any string is safe)


def _unpack(files: dict[str, bytes]) -> Path:
    folder = Path(tempfile.mkdtemp(prefix="drivetune-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder
