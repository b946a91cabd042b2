"""Whether each device's samples come often enough for the rules that wait for them."""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

from safety.device_settings import FlowSwitchSettings, PulseSettings
from safety.interlocks import DNI_AGE_MAX_S
from safety.rules.resistivity import AGE_MAX_S as RESISTIVITY_AGE_MAX_S
from stepper.position import ENCODER_AGE_MAX_S
from tracker.settings import delays
from tracker.settings.fitted import fitted_sensors
from tracker.settings.tables import TICK_S, Settings

AnySettings = TypeVar("AnySettings", bound=Settings)

# The limits on a reading's age that are settings, and the most that each may be.
AGE_KEYS = {
    "flow": "flow_age_max_s",
    "cell_temp": "temp_age_max_s",
    "coolant_temp": "temp_age_max_s",
    "wind": "wind_age_max_s",
}
AGE_KEY_MAX_S = 60.0
# The commissioning commands stop an axis whose encoder is silent for this long.
HAND_AGE_MAX_S = 0.5
SUN_AGE_MAX_S = 1.0
METER_AGE_MAX_S = 5.0
# Older readings of these are not used, but nothing trips.
UNUSED_AFTER_S = {
    "dni": DNI_AGE_MAX_S,
    "sun": SUN_AGE_MAX_S,
    "outlet_temp": METER_AGE_MAX_S,
    "power": METER_AGE_MAX_S,
}
# With fewer counts to a turn of the axis, a stall cannot be told from noise in good time.
COUNTS_MIN = 2000
FASTER = "Use a higher baud rate, or put fewer devices on its bus."


class Pace(NamedTuple):
    key: str
    quantity: str
    every_s: float
    takes_s: float

    @property
    def oldest_s(self) -> float:
        """The age of a sample just before the next one arrives."""
        return self.every_s + self.takes_s

    @property
    def patient_s(self) -> float:
        """A limit on the age that also lets one sample be lost."""
        return min(AGE_KEY_MAX_S, round(self.oldest_s + self.every_s + TICK_S, 1))

    def __str__(self) -> str:
        return f"A reading of {self.key} can be {self.oldest_s:.1f} s old before the next one comes"


def with_patient_limits(settings: AnySettings) -> AnySettings:
    """A limit on a reading's age that nobody has set is as long as the fitted devices need."""
    limits = settings.limits
    for pace in _paces(settings):
        key = AGE_KEYS.get(pace.quantity)
        unset = key not in settings.limits.model_fields_set
        if key and unset and pace.patient_s > getattr(limits, key):
            limits = limits.model_copy(update={key: pace.patient_s})
    return settings.model_copy(update={"limits": limits})


def why_too_slow(settings: Settings) -> Iterator[str]:
    """What would trip with no fault at all, each with what to change."""
    for name, axis in (("azimuth", settings.azimuth), ("elevation", settings.elevation)):
        if (counts := 360 / axis.count_deg) < COUNTS_MIN:
            yield (
                f"{name}.encoder gives {counts:.0f} counts for a turn of the axis, and at least "
                f"{COUNTS_MIN} are needed. Fit a finer encoder, or gear it up and set "
                f"{name}.encoder.turns_per_axis_turn."
            )
        pace = Pace(f"{name}.encoder", "", *delays.encoder_times_s(settings, axis.encoder))
        if pace.patient_s > ENCODER_AGE_MAX_S:
            yield f"{pace}, which is too slow to watch a moving axis. {FASTER}"
    for pace in _paces(settings):
        key = AGE_KEYS.get(pace.quantity)
        if key and pace.oldest_s > (limit_s := getattr(settings.limits, key)):
            yield (
                f"{pace}, but limits.{key} is only {limit_s:g}. Set it to {pace.patient_s:g}, or "
                "make the readings faster."
            )
        elif pace.quantity == "resistivity" and pace.oldest_s > RESISTIVITY_AGE_MAX_S:
            yield f"{pace}, but it trips after {RESISTIVITY_AGE_MAX_S:g} s. {FASTER}"


def pace_warnings(settings: Settings) -> Iterator[str]:
    for name, axis in (("azimuth", settings.azimuth), ("elevation", settings.elevation)):
        pace = Pace(f"{name}.encoder", "", *delays.encoder_times_s(settings, axis.encoder))
        if pace.oldest_s > HAND_AGE_MAX_S:
            yield f"{pace}, so the commands that move an axis by hand will stop. {FASTER}"
    window_s = settings.limits.cell_rise_window_s
    for pace in _paces(settings):
        if pace.oldest_s > (limit_s := UNUSED_AFTER_S.get(pace.quantity, pace.oldest_s)):
            yield f"{pace}, but it is used for only {limit_s:g} s. {FASTER}"
        elif pace.quantity == "cell_temp" and pace.every_s > window_s / 2:
            yield (
                f"{pace}. That is too slow to see a fast rise within limits.cell_rise_window_s = "
                f"{window_s:g}. Put fewer devices on its bus."
            )


def _paces(settings: Settings) -> Iterator[Pace]:
    """Of the slowest sensor of each quantity. Sensors on a pin are always fresh."""
    paces = [
        Pace(
            each.key,
            each.quantity,
            delays.read_every_s(settings, each),
            delays.read_takes_s(settings, each.settings),
        )
        for each in fitted_sensors(settings.sensors)
        if not isinstance(each.settings, PulseSettings | FlowSwitchSettings)
    ]
    slowest_last = sorted(paces, key=lambda pace: pace.oldest_s)
    yield from {pace.quantity: pace for pace in slowest_last}.values()
