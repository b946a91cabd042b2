"""The step counts that tie the stored angles to a drive, which may outlive the controller."""

from stepper.drives.port import Phase, Status
from tracker.settings.tables import Settings
from tracker.storage.memory import Memory


def caught_up(memory: Memory, settings: Settings, status: Status) -> Memory:
    """The memory, with its angles moved on by the steps that the same drive has made since."""
    news: dict[str, float | None] = {"counted": None}
    if memory.counted and memory.counted[0] == status.epoch:
        names = ("azimuth", "elevation")
        for name, then, now in zip(names, memory.counted[1:], status.reports, strict=True):
            if (angle_deg := getattr(memory, f"{name}_deg")) is not None:
                per_deg = getattr(settings, name).steps_per_deg
                news[f"{name}_deg"] = angle_deg + (now.steps - then) / per_deg
    elif memory.counted and status.phase is Phase.CUT_SHORT:
        # The dish is somewhere along an escape, so the old angles could give a wrong turn.
        news |= {"azimuth_deg": None, "elevation_deg": None}
    return memory.model_copy(update=news)
