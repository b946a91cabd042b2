import importlib
import json
import os
import shlex
import shutil
import sys
from contextlib import ExitStack
from typing import NamedTuple

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from api.cli.app import app
from stepper.drives import pulse_client, pulse_process
from tests.pulse_thread import PulseThread
from tests.servers import Mosquitto, Webhook, mosquitto_program
from tests.tracker.devices import fake_lgpio
from tests.whole_program.support import Plant

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# The rig rewrites its sensor files many times a second, and on a busy disk its devices fall silent.
if os.access("/dev/shm", os.W_OK) and shutil.disk_usage("/dev/shm").free > 2e9:
    os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", "/dev/shm")


# These start the real daemon. It runs against the wall clock, where a stalled machine is a true
# reason to trip, so they alone are tried twice.
# Three daemons at once starve each other on two cores. So they run in two queues of about equal
# length, beside the other tests.
DAEMONS = ("tests/long_runs/kills/", "tests/whole_program/")
FIRST_QUEUE = ("test_daemon", "test_messages", "test_kills", "test_pulse", "test_escape")


@pytest.hookimpl(tryfirst=True)  # Before xdist reads the groups.
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(DAEMONS):
            queue = "first" if item.path.name.startswith(FIRST_QUEUE) else "second"
            item.add_marker(pytest.mark.xdist_group(queue))
            item.add_marker(pytest.mark.flaky(reruns=1))


def pytest_terminal_summary(terminalreporter):
    for report in terminalreporter.stats.get("rerun", []):
        terminalreporter.section(f"first failure of {report.nodeid}")
        terminalreporter.line(report.longreprtext)


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def sunward():
    """Run the command line in this process. A traceback fails the test."""

    def run(line):
        result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        return Result(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def build(tmp_path):
    """Build a rig from a table of settings."""
    with ExitStack() as stack:
        yield lambda table: Plant(stack, tmp_path, table)


@pytest.fixture
def webhook():
    """Start a web server on loopback."""
    with ExitStack() as stack:
        yield lambda mood="well": stack.enter_context(Webhook(mood))


@pytest.fixture
def mosquitto(tmp_path_factory):
    if not mosquitto_program():
        missing = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        missing("mosquitto is not installed. On Debian: sudo apt-get install mosquitto")
    with Mosquitto(tmp_path_factory.mktemp("mosquitto")) as broker:
        yield broker


def _forget_gpio():
    for name in ("RPi.GPIO", "RPi"):
        sys.modules.pop(name, None)


@pytest.fixture
def lgpio(monkeypatch):
    """A fresh Pi 4: the real rpi-lgpio is imported anew over an unused stand-in."""
    monkeypatch.setenv("RPI_LGPIO_REVISION", "c03114")
    monkeypatch.setenv("RPI_LGPIO_CHIP", "0")
    monkeypatch.setitem(sys.modules, "lgpio", importlib.reload(fake_lgpio))
    monkeypatch.setattr(pulse_client, "spawn", PulseThread)
    monkeypatch.setattr(pulse_process, "_go_real_time", lambda: None)
    _forget_gpio()
    yield fake_lgpio
    _forget_gpio()
