"""How old each device's samples can get, and the limits on their age that follow."""

from typing import NamedTuple, TypeVar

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
# The longest pause of the whole program that is no reason to trip.
PAUSE_S = 1.2


class Pace(NamedTuple):
    """How often one device is read, and how long a read takes."""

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
        """The age that a sample reaches if the next one is lost."""
        return round(self.oldest_s + self.every_s + TICK_S, 1)

    @property
    def age_limit_s(self) -> float:
        """A limit that allows a pause too. Not so for the flow: its limit is part of the budget."""
        pause_s = 0.0 if self.quantity == "flow" else PAUSE_S
        return min(AGE_KEY_MAX_S, round(self.patient_s + pause_s, 1))

    def __str__(self) -> str:
        return f"A reading of {self.key} can be {self.oldest_s:.1f} s old before the next one comes"


def with_patient_limits(settings: AnySettings) -> AnySettings:
    """The settings, with each age limit that nobody has set as long as the devices need."""
    limits = settings.limits
    for pace in slowest_paces(settings):
        key = AGE_KEYS.get(pace.quantity)
        unset = key not in settings.limits.model_fields_set
        if key and unset and pace.age_limit_s > getattr(limits, key):
            limits = limits.model_copy(update={key: pace.age_limit_s})
    return settings.model_copy(update={"limits": limits})


def pace_of(settings: Settings, key: str, quantity: str) -> Pace:
    device = settings.devices[key]
    every_s = delays.read_every_s(settings, device, quantity)
    return Pace(key, quantity, every_s, delays.read_takes_s(settings, device))


def slowest_paces(settings: Settings) -> list[Pace]:
    """The pace of each quantity's slowest sensor, unless each look gives a fresh sample."""
    paces = (pace_of(settings, s.key, s.quantity) for s in fitted_sensors(settings.sensors))
    slowest_last = sorted(paces, key=lambda pace: pace.oldest_s)
    return list({pace.quantity: pace for pace in slowest_last if pace.takes_s}.values())
