"""How `sunward calibrate` and `sunward report` find the stored pointing records."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from api.config.tables import Config
from api.errors import InputError
from tracker.settings import file as settings_file

if TYPE_CHECKING:  # Every command loads this file, and `sunward safe` must start fast.
    from tracker.pointing.store import PointingStore

StateDir = Annotated[Path | None, Option(help="The state folder. Default: that of --config.")]
SetupFile = Annotated[
    Path | None,
    Option(help="A settings file, for its site and encoder settings. Default: those last run."),
]


@contextmanager
def pointing_store(state_dir: Path | None, config: Path | None) -> Iterator["PointingStore"]:
    """A refusal or a storage problem inside the block becomes bad input."""
    from tracker.pointing.database import DamageError
    from tracker.pointing.records import PointingError, Setup
    from tracker.pointing.store import PointingStore

    setup = None
    if config:
        settings = settings_file.from_file(Config, config)
        setup = Setup.of(settings)
        state_dir = state_dir or settings_file.state_dir(settings, config)
    if state_dir is None:
        raise InputError("Give --state-dir or --config.")
    try:
        store = PointingStore.existing(state_dir, setup)
        for note in store.notes:
            print(f"Note: {note}", file=sys.stderr)
        yield store
    except DamageError as error:
        raise InputError(
            f"{error} At its next start the controller sets it aside and copies what it can."
        ) from None
    except PointingError as error:
        raise InputError(str(error)) from None
