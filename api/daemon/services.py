"""All that the daemon does beside driving the dish. None of it makes the loop wait."""

from contextlib import ExitStack
from pathlib import Path

from api.config.tables import Config
from api.daemon.messenger_link import MessengerLink
from api.daemon.metered import Metered
from api.daemon.web_opener import WebOpener
from api.web.link import WebLink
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

    def serve(self, controller: Controller, operator: Operator) -> None:
        """Call after every tick."""
        recorder, energy, web = self._recorder, self._energy, self._web
        recorder.record(controller)
        energy.count(controller.snapshot())
        while energy.notes:
            controller.add_event("warning", f"energy: {energy.notes.popleft()}")
        metered = Metered(operator, energy)
        if web.link:
            web.link.serve(metered, recorder)
        self._messenger.serve(metered, controller.now_mono_s, recorder.problem)
        controller.service_warnings = web.warnings | self._messenger.warnings
        if problem := energy.problem:
            controller.service_warnings["energy"] = problem

    def note_clean_stop(self) -> None:
        self._messenger.note_clean_stop()
