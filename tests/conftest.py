import json
import os
import shlex
import shutil
from typing import NamedTuple

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from api.cli.app import app

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# The rig rewrites its sensor files many times a second, and on a busy disk its devices fall silent.
if os.access("/dev/shm", os.W_OK) and shutil.disk_usage("/dev/shm").free > 2e9:
    os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", "/dev/shm")

# These run against the wall clock, where a stalled machine is a true reason to trip.
REAL_TIME = (
    "tests/browser/",
    "tests/devices/test_buses.py",
    "tests/devices/test_motion.py",
    "tests/history/test_daemon_records.py",
    "tests/kills/",
    "tests/rig/test_commissioning.py",
    "tests/rig/test_daemon.py",
    "tests/rig/test_rig.py",
    "tests/web/test_process.py",
)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(REAL_TIME):
            item.add_marker(pytest.mark.flaky(reruns=1))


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
