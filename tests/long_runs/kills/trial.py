"""Kill `sunward run` on the rig again and again, and compare the disk with what it had said."""

import contextlib
import random
import re
import threading
import time
from collections import Counter
from datetime import datetime

import httpx

from api.config.tables import Config
from sim.world.as_built import IDEAL
from tests.tracker.pointing.support import shifted, sightings, sun_day
from tests.waiting import until
from tests.whole_program.support import QUICK, Plant
from tracker.history import database
from tracker.pointing.records import Setup
from tracker.pointing.store import PointingStore
from tracker.settings.file import from_file

TOKEN = "kill-test"
# Pure chance would almost never meet a write, so most kills wait for one, or for an answer.
MOMENTS = ("start", "any", "answer", "state write", "history write", "model write", "new model")
WORK_MAX_S = 3.0
AIM_MAX_S = 15.0


class Told:
    """All that the daemon has acknowledged over HTTP. A trip counts until a reset is sent."""

    def __init__(self):
        self.trips, self.events, self.model_id = set(), set(), 0
        self.answers = 0
        self.forgotten = []


class Trial:
    def __init__(self, stack, folder, seed):
        self.plant = Plant(stack, folder, QUICK | {"history": {"write_every_s": 1}})
        self.state_dir = self.plant.state_file.parent
        self.told, self.tally = Told(), Counter()
        self._random = random.Random(seed)
        self._start_s = 2.0
        settings = from_file(Config, self.plant.config)
        self._setup = Setup.of(settings)
        self._store = PointingStore.start(self.state_dir, self._setup, settings.pointing.terms)
        self._sightings = sightings(IDEAL, sun_day(settings.site, 3, 20, every_s=900))

    def kill_once(self, moment):
        """Return what was lost or damaged, as sentences."""
        # As if the mount had sagged, so that each start has a better model to find.
        sag_deg = 0.1 * (-1) ** self._store.active_number()
        self._store.add_sightings([shifted(each, sag_deg) for each in self._sightings])
        began_s, serving = time.monotonic(), threading.Event()
        daemon = self.plant.start("run", SUNWARD_TOKEN=TOKEN)
        operator = threading.Thread(
            target=self._operate, args=(daemon, serving, random.Random(self._random.random()))
        )
        operator.start()
        try:
            if moment == "start":
                time.sleep(self._random.uniform(0, self._start_s))
            else:
                until(lambda: serving.wait(1) or daemon.poll() is not None)
                self._start_s = time.monotonic() - began_s
                moment = self._wait_for(moment)
            assert daemon.poll() is None, daemon.log.read_text()
        finally:
            daemon.kill()
            daemon.wait()
            operator.join()
        self.tally[moment] += 1
        return self.losses()

    def losses(self):
        told = self.told
        lost, told.forgotten = told.forgotten, []
        lost += [f"{each.name} was set aside." for each in self.state_dir.glob("*damaged*")]

        state_file = self.plant.state_file
        kept = {trip.name for trip in self.plant.memory.trips} if state_file.exists() else set()
        lost += [f"The trip {name} is not in the state." for name in told.trips - kept]

        store = PointingStore.existing(self.state_dir, self._setup)
        if store.active().number < told.model_id:
            lost.append(f"Model {told.model_id} is not active.")

        # Before its first event is shown, the file may still be half made.
        if told.events:
            with database.reading(self.state_dir / database.FILE_NAME) as db:
                lost += _history_losses(db, told.events)
        return lost

    def _wait_for(self, moment):
        """Return the moment that was met: "any", if the one asked for did not come."""
        told, folder = self.told, self.state_dir
        if "model" not in moment:
            time.sleep(self._random.uniform(0, WORK_MAX_S))
        sign = {
            "any": time.monotonic,
            "answer": lambda: told.answers,
            "state write": lambda: _changed_ns(folder / "state.tmp"),
            "history write": lambda: _changed_ns(folder / "history.sqlite-wal"),
            "model write": lambda: _changed_ns(folder / "pointing.sqlite-journal"),
            "new model": lambda: told.model_id,
        }[moment]
        before, deadline_s = sign(), time.monotonic() + AIM_MAX_S
        while sign() in (before, None):
            if time.monotonic() > deadline_s:
                return "any"
            time.sleep(0.0002)
        return moment

    def _operate(self, daemon, serving, chance):
        """Trip, reset and calibrate until the daemon is dead."""
        told, url = self.told, None
        while daemon.poll() is None and not url:
            url = re.search(r"http://127\.0\.0\.1:\d+", daemon.log.read_text())
            time.sleep(0.02)
        if not url:
            return
        headers = {"Authorization": f"Bearer {TOKEN}"}
        with (
            contextlib.suppress(httpx.TransportError),
            httpx.Client(
                base_url=f"{url[0]}/api/v1", headers=headers, timeout=60, trust_env=False
            ) as web,
        ):
            while (first := web.get("/status")).status_code != 200:
                time.sleep(0.02)
            gone = told.trips - set(first.json()["trips"])
            told.forgotten += [f"The trip {name} did not survive the restart." for name in gone]
            self._look(web)
            serving.set()
            action = "calibrate"
            while True:
                self._do(web, action)
                self._look(web)
                told.answers += 1
                action = chance.choice(("stop", "estop", "reset", "wait"))

    def _do(self, web, action):
        if action == "estop":
            self.plant.inject("estop", 0.3)
        if action in ("estop", "wait"):
            time.sleep(0.2)
            return
        if action == "reset":
            self.told.trips = set()
        if web.post(f"/{action}", json={}).status_code == 200 and action == "stop":
            self.told.trips.add("operator-stop")

    def _look(self, web):
        told = self.told
        if (status := web.get("/status")).status_code == 200:
            told.trips |= {cause["name"] for cause in status.json()["causes"] if cause["latched"]}
            told.model_id = max(told.model_id, status.json()["pointing"]["model_id"])
        events = web.get("/events").json()["events"]
        told.events |= {(event["time_utc"], event["kind"], event["message"]) for event in events}


def _changed_ns(path):
    with contextlib.suppress(FileNotFoundError):
        return path.stat().st_mtime_ns


def _history_losses(db, events):
    if (verdict := db.execute("PRAGMA integrity_check").fetchone()[0]) != "ok":
        yield f"The history is damaged: {verdict}"
    stored = set(db.execute("SELECT time_utc, kind, message FROM events"))
    yield from (f"{event} is not in the history." for event in events - stored)
    for time_utc in {time_utc for time_utc, kind, _ in events if kind == "trip"}:
        # Also after it: a trip that a start restores comes just before the first reading.
        trip_ms = 1000 * datetime.fromisoformat(time_utc).timestamp()
        near = "SELECT 1 FROM around_trips WHERE utc_ms BETWEEN ? AND ?"
        if not db.execute(near, (trip_ms - 2000, trip_ms + 2000)).fetchone():
            yield f"The trip at {time_utc} has no readings at the full rate."
