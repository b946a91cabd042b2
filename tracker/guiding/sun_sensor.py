"""Four quadrants, read as the sun's offset from the optical axis."""

from collections.abc import Sequence
from typing import NamedTuple

from safety.readings import Sensor
from tracker.budget.too_slow import SUN_AGE_MAX_S
from tracker.settings.guiding import GuidingSettings

# The quadrants are read one after another and a cloud's edge shifts the sun's centre, so an
# offset seen while the light changes by more than this share is not to be believed.
STEADY_SHARE = 0.04


class Glimpse(NamedTuple):
    """The sun is this far to the right of the optical axis and above it."""

    right_deg: float
    up_deg: float
    signal: float


def glimpse(
    quadrants: Sequence[Sensor], settings: GuidingSettings, now_mono_s: float
) -> Glimpse | None:
    """None if the sun is not in view, or a quadrant gives no fresh reading."""
    values = []
    for quadrant in quadrants:
        sample = quadrant.latest()
        if sample is None or now_mono_s - sample.mono_s > SUN_AGE_MAX_S:
            return None
        values.append(sample.value)
    upper_left, upper_right, lower_left, lower_right = values
    signal = sum(values)
    # Test for the good range, so that NaN fails too.
    if not signal >= settings.min_signal:
        return None
    scale_deg = settings.half_range_deg / signal
    return Glimpse(
        (upper_right + lower_right - upper_left - lower_left) * scale_deg,
        (upper_left + upper_right - lower_left - lower_right) * scale_deg,
        signal,
    )


def steady_mean(glimpses: Sequence[Glimpse]) -> Glimpse | None:
    """None if the light changed meanwhile."""
    rights_deg, ups_deg, signals = zip(*glimpses, strict=True)
    if min(signals) < (1 - STEADY_SHARE) * max(signals):
        return None
    count = len(glimpses)
    return Glimpse(sum(rights_deg) / count, sum(ups_deg) / count, sum(signals) / count)
