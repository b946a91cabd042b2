"""The pulse process on the rig: it outlives the controller, and the controller outlives it."""

import json
import os
import signal
import time
from contextlib import suppress
from pathlib import Path

from tests.long_runs.bench.processes import resident_mb
from tests.waiting import until
from tests.whole_program.support import QUICK, tracking, until_logged
from tracker.storage.measured import load_measured

SWIFT = QUICK | {"tracking": {"off_sun_deg": 6}}


def test_with_no_hook_it_finishes_the_escape_and_a_restart_knows_of_it(build):
    plant = build(SWIFT)
    daemon = tracking(plant)
    loaded = Path(f"/proc/{plant.pulse_process_id}/maps").read_text()
    assert ("numpy" in loaded, "pydantic" in loaded) == (False, False)
    assert resident_mb(plant.pulse_process_id, peak=True) < 25
    assert "pandas" not in Path(f"/proc/{daemon.pid}/maps").read_text()
    plant.inject("hang", 1)
    assert daemon.wait(10) == -signal.SIGKILL
    until(lambda: not plant.pulse_process_id)
    plant.assert_safe()

    daemon = plant.start("run")
    until_logged(daemon, "state tracking")
    assert " trip " not in daemon.log.read_text()

    # A press that only the pulse process sees still holds the hook and the next controller.
    daemon.send_signal(signal.SIGSTOP)
    plant.inject("estop", 0.4)
    plant.wait(0.5)
    pulses = plant.world.elevation.pulses
    daemon.kill()
    until(lambda: not plant.pulse_process_id)
    assert "emergency stop" in plant.command(1, "safe")
    until_logged(plant.start("run"), "trip estop")
    assert plant.world.elevation.pulses == pulses


def test_one_that_dies_or_hangs_is_replaced_until_that_is_of_no_use(build):
    plant = build(SWIFT)
    daemon, first_id = tracking(plant), plant.pulse_process_id
    os.kill(first_id, signal.SIGKILL)
    until(lambda: plant.world.pointing_error_deg > 7)
    until_logged(daemon, "trip elevation-driver")

    second_id = plant.pulse_process_id
    os.kill(second_id, signal.SIGSTOP)
    os.kill(until(lambda: {plant.pulse_process_id} - {first_id, second_id, None}).pop(), 9)
    assert "3 times in a minute" in plant.finish(daemon, 1)
    plant.command(0, "safe")
    plant.assert_safe()


def test_doctor_does_not_approve_a_quarter_of_a_core(build):
    plant = build(QUICK)
    plant.state_file.parent.mkdir()
    doctor = plant.start("doctor", "--json")
    while doctor.poll() is None:
        with suppress(TypeError, ProcessLookupError):
            os.kill(process_id := plant.pulse_process_id, signal.SIGSTOP)
            time.sleep(0.03)
            os.kill(process_id, signal.SIGCONT)
        time.sleep(0.01)
    checks = {each["name"]: each["ok"] for each in json.load(doctor.stdout)["checks"]}
    assert (checks["pins"], checks["pulse rate"]) == (True, False)
    assert load_measured(plant.folder / "state").lost_share > 0.5
    assert plant.world.elevation.pulses == 0
