"""The shapes of requests and answers, beyond those that the tracker defines."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from tracker.status import Event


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


class Health(BaseModel):
    ok: Literal[True] = True


class SunPath(BaseModel):
    azimuth_deg: list[float]
    elevation_deg: list[float]


class DemoFault(BaseModel):
    name: str
    label: str
    active: bool


class Demo(BaseModel):
    faults: list[DemoFault]
    token: str | None = None


class Problem(BaseModel):
    detail: str
