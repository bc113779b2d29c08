"""Writing files so that a failure, or a cancellation, leaves what was there before."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from optviz.core.errors import InputError


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """A temporary file that takes the place of `path` only if the block ends well."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    temporary = target.with_name(f".optviz-{secrets.token_hex(4)}{target.suffix[:10]}")
    try:
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        if target.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        temporary.touch(exist_ok=False)
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8", durable: bool = True) -> None:
    """`durable` waits for the disk, so that the file survives a power cut too."""
    with atomically(path) as temporary, temporary.open("wb") as file:
        file.write(text.encode(encoding, errors="replace"))
        file.flush()
        if durable:
            os.fsync(file.fileno())
