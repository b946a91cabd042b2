"""The shapes of requests and answers, beyond those that the tracker defines."""

import re
from datetime import datetime
from typing import Annotated, Literal

from pydantic import AwareDatetime, BaseModel, BeforeValidator, ConfigDict, Field

from tracker.messages.energy import Day, Totals
from tracker.messages.status import Event


def _iso_time(text: str) -> datetime:
    """A + that was not escaped arrives as a space, and can only have been the offset's sign."""
    try:
        moment = datetime.fromisoformat(re.sub(r"(?<=\d)(T[\d:.]+) ", r"\1+", text))
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None:
        raise ValueError("should be an ISO 8601 time with an offset, such as 2027-03-01T02:00Z")
    return moment


Moment = Annotated[AwareDatetime, BeforeValidator(_iso_time)]


class Body(BaseModel):
    """A JSON object with no unknown keys. Numbers are finite, and not quoted."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class MoveBody(Body):
    azimuth_deg: float = Field(description="Clockwise from north.")
    elevation_deg: float = Field(description="Above the horizon.")


class ResetBody(Body):
    """Rough angles, needed only when the controller does not know which turn an axis is on."""

    azimuth_deg: float | None = None
    elevation_deg: float | None = None


class NudgeBody(Body):
    """Steps on the sky, as seen from the dish."""

    right_deg: float = 0.0
    up_deg: float = 0.0


class FaultBody(Body):
    name: str
    active: bool


class Events(BaseModel):
    events: list[Event]


class History(BaseModel):
    """Columns of equal length. Trips are joined by `;`."""

    time_utc: list[str]
    state: list[str | None]
    trips: list[str | None]
    series: dict[str, list[float | None]]


class Energy(BaseModel):
    days: list[Day]
    total: Totals


class Health(BaseModel):
    ok: Literal[True] = True


class SunPath(BaseModel):
    azimuth_deg: list[float]
    elevation_deg: list[float]


class ReceiverView(BaseModel):
    """Each pair is to the right and upward. `image_m` is the image without its blurred edge, which
    is `blur_m` wide. It moves against the sun, by `shift_m_per_tan` times the error's tangent."""

    cells_m: tuple[float, float]
    block_m: tuple[float, float] | None
    image_m: tuple[float, float]
    blur_m: float
    is_round: bool
    shift_m_per_tan: tuple[float, float]


class DemoFault(BaseModel):
    name: str
    label: str
    active: bool


class Demo(BaseModel):
    faults: list[DemoFault]
    token: str | None = None


class Problem(BaseModel):
    detail: str
