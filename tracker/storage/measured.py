"""What `sunward doctor` and `sunward drill` have measured on this plant: `measured.json`."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, ValidationError

from tracker.storage.state_file import write_whole

FILE_NAME = "measured.json"


class MeasuredError(ValueError):
    """The message is one line, for the user."""


class Drill(BaseModel):
    """From cutting the pump to the trip; from rest until the light has left the cells."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    time_utc: str
    notice_s: PositiveFloat
    turn_s: PositiveFloat


class Measured(BaseModel):
    """Format version 1. `pulses_s` is the most that this computer sends, to both axes together.

    `lost_share` is the share of an escape's time that gaps in its pulses take.
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    version: Literal[1] = 1
    pulses_s: PositiveFloat | None = None
    lost_share: float = Field(default=0.0, ge=0, lt=1)
    drill: Drill | None = None


def load_measured(state_dir: Path) -> Measured:
    path = state_dir / FILE_NAME
    try:
        return Measured.model_validate_json(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return Measured()
    except OSError as error:
        raise MeasuredError(f"{path} cannot be read: {error.strerror}.") from None
    except ValidationError:
        raise MeasuredError(
            f"{path} is damaged, or from a later release. Remove it, and then run "
            "`sunward doctor` and `sunward drill` again."
        ) from None


def store_measured(state_dir: Path, **news: object) -> None:
    """Change these fields, and keep the others."""
    measured, path = load_measured(state_dir).model_copy(update=news), state_dir / FILE_NAME
    try:
        write_whole(path, measured.model_dump_json(indent=1).encode() + b"\n")
    except OSError as error:
        raise MeasuredError(f"{path} cannot be written: {error.strerror}.") from None
