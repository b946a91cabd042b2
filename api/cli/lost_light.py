"""Why a simulated dish has lost light, in plain words, and what would help."""

from collections.abc import Iterator

from safety.causes import CAUSES
from sim.runs.run import DEAD, Summary
from tracker.settings.tables import Settings

# A smaller share of the light is not worth a line.
LEAST_SHARE = 0.001
STATES = {
    "tracking": "The dish tracked, but part of its beam fell beside the cells",
    "acquiring": "The dish was on its way to the sun, or still looking for it",
    "homing": "The dish was looking for its home switch",
    DEAD: "The controller was not running",
}
RESTING = "The dish waited for a proof, such as of the flow or the shutter, or was on its way"
HOT = "Better cooling would help, and `sunward check` shows how hot the cells get."
COOLER = "A larger radiator, or more water in the loop, would help."


def lost_light(settings: Settings, summary: Summary) -> Iterator[str]:
    """A line for each cause, the costliest first."""
    for cause, share in summary.light_lost.items():
        if share >= LEAST_SHARE:
            words = f"{cause}: {CAUSES[cause].meaning}" if cause in CAUSES else STATES.get(cause)
            words = words or f"{cause}: {RESTING}"
            yield f"{share:6.1%}  {words}. {_help(cause, settings, summary)}".rstrip()


def _help(cause: str, settings: Settings, summary: Summary) -> str:
    if cause == "tracking" and settings.sensors.sun is None:
        return "A sun sensor (sensors.sun) would correct the aim, and so would a calibration."
    if cause == "tracking":
        return "Less play in the gears, or cells that are larger than the spot, would help."
    if any(record.name == cause for record in summary.person_needed):
        would = "" if settings.recovery.enabled else " Recovery (recovery.enabled) may end it."
        return f"It waited for a reset by a person.{would}"
    return {"cell-hot": HOT, "cell-margin": HOT, "coolant-hot": COOLER}.get(cause, "")
