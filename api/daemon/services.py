"""All that the daemon does beside driving the dish. None of it makes the loop wait."""

from contextlib import ExitStack
from pathlib import Path

from api.config.tables import Config
from api.daemon.messenger_link import MessengerLink
from api.daemon.metered import Metered
from api.daemon.web_opener import WebOpener
from api.web.link import WebLink
from safety.causes import Findings
from sim.plants.catalogue import model_of
from tracker.controller import Controller
from tracker.energy.counter import EnergyCounter
from tracker.history.recorder import HistoryRecorder
from tracker.operator.dispatch import Operator


class Services:
    """The history, the energy totals, HTTP, alerts and MQTT. `stack` closes them."""

    def __init__(self, settings: Config, state_dir: Path, stack: ExitStack) -> None:
        self._recorder = stack.enter_context(HistoryRecorder(state_dir, settings.history))
        self._energy = stack.enter_context(EnergyCounter(settings, state_dir))

        def make_link(token: str) -> WebLink:
            return WebLink(
                settings.http,
                token,
                self._recorder.path,
                energy_file=self._energy.path,
                optics=model_of(settings.plant).optics,
            )

        self._web = stack.enter_context(WebOpener(state_dir, make_link))
        self._messenger = stack.enter_context(MessengerLink(settings, state_dir))

    @property
    def warnings(self) -> Findings:
        warnings = self._web.warnings | self._messenger.warnings
        return warnings | {"energy": self._energy.problem} if self._energy.problem else warnings

    def serve(self, controller: Controller, operator: Operator) -> None:
        """Call it after every tick. A job that fails holds up neither the others nor the loop."""
        recorder, run = self._recorder, controller.side_jobs.run
        metered = Metered(operator, self._energy)
        run("Recording the history", recorder.record, controller)
        run("Counting the energy", self._count_energy, controller)
        if link := self._web.link:
            run("Serving the API", link.serve, metered, recorder)
        run("Alerting", self._messenger.serve, metered, controller.now_mono_s, recorder.problem)

    def _count_energy(self, controller: Controller) -> None:
        self._energy.count(controller.snapshot())
        while self._energy.notes:
            controller.add_event("warning", f"energy: {self._energy.notes.popleft()}")

    def note_clean_stop(self) -> None:
        self._messenger.note_clean_stop()
