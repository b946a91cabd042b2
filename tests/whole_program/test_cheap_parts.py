"""A dish with the parts that builders own, from its zeros to tracking on the rig."""

import json

import pytest

from tests.waiting import until
from tests.whole_program.support import QUICK, until_logged
from tracker.settings.file import overlay

INCLINOMETER = {"bus": "encoders", "address": 80, "register_address": 61, "type": "s16"}
PARTS = {
    "azimuth": {"encoder": {"driver": "as5600"}, "min_deg": 0},
    "elevation": {
        "encoder": {"driver": "modbus", "counts_per_turn": 36000, "zero_deg": -90, **INCLINOMETER},
        "drive": {"enable_pin": 22},
    },
}


def test_zeros_from_the_sun_then_tracking_and_a_lost_magnet(build):
    plant = build(overlay(QUICK, PARTS))
    plant.misconfigure({name: {"encoder": {"zero_deg": 25}} for name in PARTS})
    plant.place_on_sun()
    assert "Cover the mirrors" in plant.command(2, "set-zero", "--on-sun")
    found = json.loads(plant.command(0, "set-zero", "--on-sun", "--covered", "--json"))
    assert (found["azimuth_zero_deg"], found["elevation_zero_deg"]) == pytest.approx(
        (0, -90), abs=0.15
    )

    daemon = plant.start("run")
    until_logged(daemon, "state tracking")
    assert plant.world.receiver.on_cell_fraction > 0.9
    plant.rig.wiring.magnetic["azimuth"].magnet = 0x10
    until_logged(daemon, "the AS5600 on I²C bus 1 has no magnet")
    until(lambda: plant.world.pointing_error_deg > 6)
