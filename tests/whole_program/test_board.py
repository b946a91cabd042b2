"""The real firmware on the rig, with the real commands."""

import json
import time
from random import Random

import pytest

from tests.board.support import need_tools
from tests.support import BOARD, BOARD_METER
from tests.waiting import until
from tests.whole_program.support import (
    QUICK,
    SOON_PROVEN,
    seconds_to_dark,
    status,
    tracking,
    until_logged,
)
from tracker.settings.file import overlay

NIPC = {**SOON_PROVEN, **BOARD, "tracking": {"off_sun_deg": 6}}
SWIFT = overlay(QUICK, BOARD_METER)
SWIFT = overlay(SWIFT, {axis: {"drive": {"enable_lead_ms": 0}} for axis in BOARD})


@pytest.fixture(autouse=True)
def _tools():
    need_tools()


@pytest.mark.parametrize("hook", [False, True])
def test_the_light_goes_off_with_every_process_killed_and_the_pump_stopped(build, hook):
    plant = build(NIPC)
    daemon = tracking(plant)
    # Even without it, opening the port a second time must not reset the board.
    plant.do(lambda: plant.rig.wiring.hands.do("unplug", "capacitor"))
    since_utc_s = time.time()
    daemon.kill()
    plant.inject("pump-stop" if hook else "pi-dead")
    plant.inject("pump-stop")
    if hook:
        plant.command(0, "safe")
    until(lambda: plant.world.pointing_error_deg > 6)
    plant.wait(0.2)
    dark_s = seconds_to_dark(plant, since_utc_s)
    print(f"Dark after {dark_s:.2f} s; the cells came to {plant.world.peak_cell_c:.0f} °C")
    assert dark_s <= 3.2
    assert plant.world.peak_cell_c < plant.world.settings.receiver.damage_c
    assert [each.lost_pulses for each in plant.rig.wiring.drivers.values()] == [0, 0]


def test_noise_a_reset_and_a_pulled_cable_are_named_and_safe(build):
    plant = build(SWIFT)
    board, random = plant.rig.wiring.board, Random(0)
    daemon = tracking(plant)
    assert "already running" in plant.command(2, "flash")

    def noisy(data):
        return bytes(byte ^ (random.random() < 0.005) for byte in data)

    board.line = noisy
    until_logged(daemon, "Frames between the Pi and the board are being damaged")
    assert plant.world.receiver.on_cell_fraction > 0.9
    board.line = bytes

    plant.inject("board-unplug")
    until_logged(daemon, "check its USB cable")
    until(lambda: plant.world.pointing_error_deg > 12)
    plant.mend()
    # The meter is on the board, so its reading shows that the two are in contact again.
    until(lambda: status(daemon)["readings"]["flow"]["valid"], 20)

    with board.lock:
        board.uno.reset()
    until_logged(daemon, "the board was reset")
    plant.inject("board-dead", 0.3)
    until_logged(daemon, "the board has lost its power")
    angles_deg = [axis["position_deg"] for axis in status(daemon)["axes"].values()]
    assert angles_deg == pytest.approx(plant.axes_deg, abs=2)
    assert not {"slip", "stall"} & set(daemon.log.read_text().replace("-", " ").split())


def test_doctor_finds_a_missing_capacitor_and_the_drill_works_through_the_board(build):
    plant = build(SWIFT)
    plant.do(lambda: plant.rig.wiring.hands.do("unplug", "capacitor"))
    plant.wait(0.2)
    checks = json.loads(plant.finish(plant.start("doctor", "--json"), 1))["checks"]
    (wrong,) = [each for each in checks if not each["ok"]]
    assert (wrong["name"], "10 µF" in wrong["detail"]) == ("board reset", True)
    assert plant.world.elevation.pulses == 0

    start_deg = plant.axes_deg
    found = json.loads(plant.command(0, "drill", "--covered", "--json"))
    assert (1.0 < found["notice_s"] < 2.5, 0.4 < found["turn_s"] < 1.2) == (True, True)
    assert plant.axes_deg == pytest.approx(start_deg, abs=0.3)
