"""What protects the people near a dish, and what is missing. Nothing is refused for these."""

from collections.abc import Iterator

from safety.recovery import WARN_S
from tracker.settings.tables import Settings

BEFORE_WORK = (
    "The dish moves by itself each morning and evening, and in wind. Before you work on it, park "
    "it, cover the mirrors, and then stop it."
)


def risks_to_people(settings: Settings) -> Iterator[str]:
    if settings.switches.estop is None:
        yield (
            "There is no emergency stop (switches.estop), so a person at the dish cannot stop its "
            "motors. Fit one within reach."
        )
    if settings.recovery.enabled and settings.outputs.alarm is None:
        yield (
            "Recovery is on, but there is no alarm (outputs.alarm). After a trip, the dish moves "
            "again with no warning. Fit a horn. Without one, a stalled axis waits for a reset."
        )


def about_people(settings: Settings) -> list[str]:
    lines = list(risks_to_people(settings))
    if settings.switches.estop:
        light = "closes the shutter" if settings.shutter else "leaves the light on the cells"
        lines.append(f"The emergency stop holds the motors still, and {light}.")
    if not settings.recovery.enabled:
        lines.append("Recovery is off, so a trip that needs a reset never ends by itself.")
    elif settings.outputs.alarm:
        lines.append(
            f"After a trip, the alarm sounds for {WARN_S:g} s before the dish moves again."
        )
    return [*lines, BEFORE_WORK]
