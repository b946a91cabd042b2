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


class Events(BaseModel):
    events: list[Event]


class Health(BaseModel):
    ok: Literal[True] = True


class Index(BaseModel):
    routes: list[str]


class Problem(BaseModel):
    detail: str
