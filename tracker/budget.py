"""The safety budget of a whole set of settings."""

from safety.budget import Race, races
from tracker.settings import TICK_S, Settings


def safety_budget(settings: Settings) -> list[Race]:
    """Near the zenith only the elevation axis takes the light off, so it alone is counted."""
    move_s = settings.elevation.travel_time_s(settings.receiver.dark_deg)
    return races(settings.limits, settings.receiver, TICK_S, move_s)
