"""Reports of the control loop, and an owner who is told what they call for."""

import time
from pathlib import Path

from api.config.tables import Config
from api.daemon.messenger_link import messenger_setup
from api.notify.alerts.light import UnpermittedLight
from api.notify.alerts.record import Record, decode, encode
from api.notify.alerts.watch import Watch
from api.web import channel
from safety.causes import CAUSES, WARN
from tests.api.web.fakes import NOON, FakeController
from tests.support import utc_s
from tracker.messages.status import iso_utc
from tracker.settings.file import from_table
from tracker.sky.zone import local_zone


def config_with(**tables):
    return from_table(Config, {"profile": "nipc", **tables})


def setup_with(state_dir=Path(), **tables):
    return messenger_setup(config_with(**tables), state_dir)


def as_sent(status):
    return channel.decode(channel.encode(status))


def cause(name, latched=False, message="It is so.", time_utc=NOON):
    return {"name": name, "message": message, "time_utc": time_utc, "latched": latched}


def status_with(*causes, **fields):
    names = [each["name"] for each in causes]
    warnings = [name for name in names if CAUSES[name].response is WARN]
    trips = [name for name in names if name not in warnings]
    found = {"causes": causes, "trips": trips, "warnings": warnings, "permitted": not trips}
    return as_sent(FakeController().status()) | found | fields


def report_of(status, mono_s=None, history_problem=""):
    mono_s = time.monotonic() if mono_s is None else mono_s
    return {"status": status, "mono_s": mono_s, "history_problem": history_problem}


class Owner:
    def __init__(self, when=NOON, **tables):
        self._setup, self._start_utc_s = setup_with(**tables), utc_s(when)
        self._record, self.now_s, self.alerts = Record(), 0.0, []
        self.restart()

    def restart(self, unclean=False):
        setup, self._record = self._setup, decode(encode(self._record))
        zone = local_zone(setup["time_zone"], setup["longitude_deg"])
        self._watch = Watch(self._record, zone, setup["alerts"], unclean)
        self._light = UnpermittedLight(setup["dark_deg"], setup["escape_s"])

    def sees(self, status, for_s=1, history_problem=""):
        """Return the titles of the alerts of that time."""
        step_s, before = max(1, for_s // 100), len(self.alerts)
        for _ in range(for_s // step_s):
            self.now_s += step_s
            status = status | {"time_utc": iso_utc(self._start_utc_s + self.now_s)}
            report = report_of(status, self.now_s, history_problem)
            self.alerts += self._watch.look(report, self._light.update(status, self.now_s))
        return [alert.title for alert in self.alerts[before:]]

    def follows(self, story, for_s):
        return [t for _ in range(for_s) for t in self.sees(as_sent(story.run(1).status))]
