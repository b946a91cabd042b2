"""Join the watch, the outbox, its file and the addresses. No call here waits for the network."""

import logging
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from api.notify.alerts.address import Address
from api.notify.alerts.outbox import Outbox, as_one
from api.notify.alerts.record import FILE_NAME, Letter, Record, decode, encode
from api.notify.alerts.watch import Watch
from api.web.channel import Message
from tracker.sky.zone import local_zone
from tracker.storage.state_file import StateFile

log = logging.getLogger(__name__)


class Alerter:
    def __init__(self, setup: Message) -> None:
        settings = setup["alerts"]
        self._addresses = [
            Address(place, url, setup["name"]) for place, url in enumerate(settings["urls"])
        ]
        self._file = StateFile(Path(setup["state_dir"]), name=FILE_NAME)
        self._record = _load(self._file)
        self._saved = encode(self._record)
        zone = local_zone(setup["time_zone"], setup["longitude_deg"])
        self._watch = Watch(self._record, zone, settings, setup["unclean_start"])
        self._outbox = Outbox(self._record, len(self._addresses))
        # A thread for each address, so that one that hangs holds up no other.
        self._threads = ThreadPoolExecutor(len(self._addresses), "alerts")
        self._sending: dict[int, tuple[list[Letter], Future[bool]]] = {}

    @property
    def problem(self) -> str:
        for place, address in enumerate(self._addresses):
            if address.problem or self._outbox.failing(place):
                return f"{address.failure} Its alerts are kept for another try."
        return self._file.problem

    def step(self, report: Message, unpermitted_light: bool) -> None:
        for alert in self._watch.look(report, unpermitted_light):
            self._outbox.add(alert)
        for place in range(len(self._addresses)):
            self._deliver(place, report["mono_s"])
        # One document holds what was told and what is owed, so a kill cannot part the two.
        if (data := encode(self._record)) != self._saved:
            self._saved = data
            self._file.save(data)

    def close(self) -> None:
        self._threads.shutdown(wait=False)
        self._file.close()

    def _deliver(self, place: int, now_mono_s: float) -> None:
        if place in self._sending:
            letters, sent = self._sending[place]
            if not sent.done():
                return
            del self._sending[place]
            if sent.result():
                self._outbox.delivered(place, letters, now_mono_s)
            else:
                self._outbox.failed(place, now_mono_s)
        if letters := self._outbox.due(place, now_mono_s):
            sent = self._threads.submit(self._addresses[place].send, as_one(letters))
            self._sending[place] = (letters, sent)


def _load(file: StateFile) -> Record:
    try:
        data = file.load()
        return Record() if data is None else decode(data)
    except (OSError, ValueError) as error:
        log.warning("%s cannot be used (%s). It is kept as %s.", FILE_NAME, error, file.set_aside())
        return Record()
