"""Only one program may drive the dish."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from api.errors import InputError

# A daemon that was killed a moment ago may not have let go yet.
TRIES = 20
PAUSE_S = 0.05


@contextmanager
def sole_controller(state_dir: Path, folder_needed: bool = True) -> Iterator[None]:
    """Locks the folder itself: that needs no free space, and ends with the process."""
    try:
        state_dir.mkdir(mode=0o750, parents=True, exist_ok=True)
        folder = os.open(state_dir, os.O_RDONLY)
    except OSError as error:
        if folder_needed:
            raise InputError(
                f"The state folder {state_dir} cannot be used: {error.strerror}. "
                "Change storage.state_dir, or the folder's owner."
            ) from None
        folder = None
    try:
        if folder is not None and not _lock(folder):
            raise InputError(
                f"Another controller is already running with {state_dir}. "
                "Stop it first, or command it over HTTP."
            )
        yield
    finally:
        if folder is not None:
            os.close(folder)


def _lock(folder: int) -> bool:
    for _ in range(TRIES):
        try:
            fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(PAUSE_S)
        else:
            return True
    return False
