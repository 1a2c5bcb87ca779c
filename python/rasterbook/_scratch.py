"""This process's temporary files."""

import atexit
import contextlib
import functools
import os
import shutil
import sys
import tempfile
import threading
import uuid
from pathlib import Path

PREFIX = "rasterbook-files-"
_making = threading.Lock()


def _lock(folder: Path) -> int:
    """The lock lasts until its number is closed, or its process ends."""
    import fcntl

    number = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(number, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(number)
        raise
    return number


@functools.cache
def _folder_of(_process: int) -> Path:
    """A killed process leaves its folder, and so each new one removes those that no one holds."""
    folder = Path(tempfile.mkdtemp(prefix="rasterbook-"))
    if sys.platform != "win32":
        for other in folder.parent.glob(f"{PREFIX}*"):
            with contextlib.suppress(OSError):
                os.close(_lock(other))
                shutil.rmtree(other)
        with contextlib.suppress(OSError):
            _lock(folder)
            folder = folder.rename(folder.with_name(PREFIX + uuid.uuid4().hex[:12]))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def folder() -> Path:
    with _making:
        return _folder_of(os.getpid())


def new_path() -> Path:
    return folder() / uuid.uuid4().hex
