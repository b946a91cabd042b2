"""What a simulated run leaves in a state folder."""

import math
from pathlib import Path
from typing import Self

from sim.runs.simulation import Simulation
from tracker.history.recorder import HistoryRecorder
from tracker.pointing.model_keeper import ERROR_EVERY_S
from tracker.pointing.records import ErrorSample, Setup
from tracker.pointing.store import PointingStore
from tracker.settings.history import HistorySettings

BATCH = 1000


class StateFolder:
    """The controller's sightings and history, and beside them the true pointing error.

    Raises `PointingError` if the folder cannot be used.
    """

    def __init__(self, simulation: Simulation, state_dir: Path, history: HistorySettings) -> None:
        settings = simulation.world.settings
        self._simulation = simulation
        self._store = PointingStore.start(state_dir, Setup.of(settings), settings.pointing.terms)
        self._recorder = HistoryRecorder(state_dir, history, background=False)
        self._errors: list[ErrorSample] = []
        self._due_s = -math.inf
        self.notes = list(self._store.notes)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._recorder.close()
        if self._recorder.problem:
            self.notes.append(self._recorder.problem)
        if keeper := self._simulation.model_keeper:
            keeper.synchronise()
        self._store.add_errors(self._errors)

    def record(self) -> None:
        """Call it after every tick."""
        simulation, world = self._simulation, self._simulation.world
        if simulation.controller:
            self._recorder.record(simulation.controller)
        if world.elapsed_s >= self._due_s and simulation.state == "tracking":
            self._due_s = world.elapsed_s + ERROR_EVERY_S - 1e-6
            error_deg = world.pointing_error_deg
            self._errors.append(
                ErrorSample(world.utc_s, error_deg, world.wind_m_s, world.dni_w_m2, "truth")
            )
            if len(self._errors) >= BATCH:
                self._store.add_errors(self._errors)
                self._errors = []
