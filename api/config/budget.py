"""The budget that `check`, `doctor` and `run` all judge by. It loads numpy, which is slow."""

from pathlib import Path

from sim.facts import plant_budget
from sim.settings import SimSettings
from tracker.budget.budget import Budget
from tracker.settings.errors import SettingsError
from tracker.storage.measured import MeasuredError, load_measured


def budget_of(settings: SimSettings, state_dir: Path) -> Budget:
    """From the settings, the plant's model, and what has been measured on this plant."""
    try:
        return plant_budget(settings, load_measured(state_dir))
    except MeasuredError as error:
        raise SettingsError(str(error)) from None
