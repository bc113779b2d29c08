"""Writing files so that a failure, or a cancellation, leaves what was there before."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from optviz.core.errors import InputError


class WriteError(InputError):
    """The file cannot be written there, though it might be elsewhere."""


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """A temporary file that takes the place of `path` only if the block ends well."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    temporary = target.with_name(f".optviz-{secrets.token_hex(4)}{target.suffix[:10]}")
    try:
        if not target.parent.is_dir():
            raise WriteError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        if target.is_dir():
            raise WriteError(f"Cannot write {path}: it is a folder.")
        if _is_read_only(target):  # renaming over it would need only the folder's permission
            raise WriteError(f"Cannot write {path}: it is read-only.")
        temporary.touch(exist_ok=False)
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise WriteError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _is_read_only(path: Path) -> bool:
    """The bits are looked at too, since an administrator has access to everything."""
    return path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


def write_text(path: Path, text: str, encoding: str = "utf-8", durable: bool = True) -> None:
    """`durable` waits for the disk, so that the file survives a power cut too."""
    with atomically(path) as temporary, temporary.open("wb") as file:
        file.write(text.encode(encoding, errors="replace"))
        file.flush()
        if durable:
            os.fsync(file.fileno())
