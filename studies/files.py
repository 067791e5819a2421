"""Reading and writing users' files without tracebacks and without loss."""

import codecs
import os
from pathlib import Path

from ..objectives.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int, where: str = "") -> bytes:
    """The whole of an ordinary file of at most `limit` bytes."""
    lead = f"{where}: {path}" if where else str(path)
    try:
        if not path.is_file():
            found = "is a folder or a device" if path.exists() else "does not exist"
            raise InputError(f"{lead} {found}. Give the path of a file.")
        size = path.stat().st_size
        if size > limit:
            raise InputError(
                f"{lead} holds {size:,} bytes, past the limit of {limit:,}. "
                "Check that it is the right file, or cut it down."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{lead} cannot be read: {error.strerror}.") from None


def decode(data: bytes) -> tuple[str, str]:
    """The text, and the encoding: the one that the file marks, else UTF-8, else Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:4096]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None:
        try:
            return data.decode("utf-8"), "utf-8"
        except UnicodeDecodeError:
            encoding = "cp1252"
    return data.decode(encoding, errors="replace"), encoding


def write_new(path: Path, content: str | bytes) -> None:
    """Write a file that the user named. One that exists is never overwritten."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        if os.path.lexists(path):
            raise InputError(f"{path} exists, and is not overwritten. Give another name.") from None
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def replace_file(path: Path, content: str | bytes) -> None:
    """Write a file of our own in one step, so that a crash leaves the old one or the new."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
