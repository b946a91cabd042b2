"""The rig itself: its command, its stand-in library, its motors and its wire formats."""

import csv
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from pymodbus.client import ModbusSerialClient

from api.config.tables import Config
from sim.rig.errors import RigError
from sim.rig.layout import beside_the_sun, rig_table
from sim.rig.protocols import Amt21Bus
from sim.rig.rig import open_rig
from sim.rig.stepper_driver import StepperDriver
from sim.world.faults import Schedule, parse_fault
from sim.world.rotor import Rotor
from stepper.encoders.amt21 import Amt21Settings
from stepper.settings import DriveSettings
from tests.waiting import PATIENCE_S, until
from tracker.avoidance.keepout import KeepOut
from tracker.settings.file import from_file, from_table, profile_names
from tracker.sky.rough_sun import rough_sun

NIPC = {"profile": "nipc"}
MISUSE = """
import os, subprocess, sys
import RPi.GPIO as G
def refused(kind, call, *arguments, **options):
    try:
        call(*arguments, **options)
    except kind:
        return
    sys.exit(f"{call.__name__}{arguments} was allowed")
refused(RuntimeError, G.setup, 5, G.OUT)
G.setmode(G.BCM)
refused(ValueError, G.setmode, G.BOARD)
refused(ValueError, G.setup, 99, G.OUT)
refused(RuntimeError, G.output, 5, 1)
refused(RuntimeError, G.input, 16)
refused(ValueError, G.setup, 5, G.OUT, pull_up_down=G.PUD_UP)
refused(ValueError, G.setup, 16, G.IN, initial=1)
G.setup([5, 6], G.OUT, initial=1)
refused(RuntimeError, G.output, [5, 6], [1, 1, 1])
refused(RuntimeError, G.add_event_detect, 5, G.BOTH)
G.setup([4, 16], G.IN, pull_up_down=G.PUD_UP)
assert (G.input(4), G.input(16)) == (1, 0)
rival = "import RPi.GPIO as G; G.setmode(G.BCM); G.setup(5, G.OUT, initial=0)"
assert b"GPIO busy" in subprocess.run([sys.executable, "-S", "-c", rival], stderr=-1).stderr
G.cleanup(6)
os._exit(0)
"""


def test_the_command_writes_settings_and_a_growing_trace_and_ends_on_sigterm(tmp_path):
    folder, trace = tmp_path / "my rig", tmp_path / "trace.csv"
    options = ["--dir", folder, "--port", "8123", "--trace", trace, "--fault", "gust=20@0.25"]
    with subprocess.Popen([sys.executable, "-m", "api", "rig", *options]) as rig:
        try:
            until((folder / "sunward.toml").exists)
            settings = from_file(Config, folder / "sunward.toml", own_site=True)
            until(lambda: trace.read_text().count("\n") > 6)
            with pytest.raises(RigError, match="Another rig"), open_rig(folder, NIPC, Config):
                pass
        finally:
            rig.terminate()
    assert rig.returncode == 0
    assert (settings.http.port, settings.tracking.on_at_first_start) == (8123, True)
    rows = list(csv.DictReader(trace.read_text().splitlines()))[:5]
    assert [float(row["wind_m_s"]) for row in rows] == [2, 2, 2, 20, 20]
    assert {row["state"] + row["trips"] for row in rows} == {""}


@pytest.mark.parametrize("profile", profile_names())
def test_it_is_mid_morning_on_the_rig_at_any_hour_of_any_season(profile, tmp_path):
    table = {"profile": profile}
    for utc_s in range(1_800_000_000, 1_832_000_000, 1_234_567):
        settings = from_table(Config, rig_table(from_table(Config, table), table, tmp_path, utc_s))
        sun, keep = rough_sun(settings.site, utc_s), KeepOut.from_settings(settings)
        assert 45 < sun.elevation_deg < 56
        assert 120 < sun.azimuth_deg < 145
        clearance_deg = keep.clearance_deg(beside_the_sun(settings, utc_s), [sun])
        assert keep.leave_deg < clearance_deg < keep.rest_deg + 1


def test_what_a_rig_cannot_or_must_not_do_is_refused(tmp_path):
    with ExitStack() as stack:
        with pytest.raises(RigError, match="cannot produce the fault clock-step"):
            stack.enter_context(open_rig(tmp_path, NIPC, Config, [parse_fault("clock-step=9@1")]))
        (tmp_path / "sunward.toml").write_text("# A real dish's.")
        with pytest.raises(RigError, match="not written by a rig"):
            stack.enter_context(open_rig(tmp_path, NIPC, Config))
    assert (tmp_path / "sunward.toml").read_text() == "# A real dish's."


def test_the_stand_in_needs_no_package_refuses_misuse_and_keeps_levels(build):
    plant = build({})
    command = [sys.executable, "-S", "-c", MISUSE]
    subprocess.run(command, env=plant.env, check=True, timeout=PATIENCE_S)
    plant.wait(0.3)
    assert (plant.world.relays["pump"], plant.world.relays["fan"]) == (True, False)


@pytest.mark.parametrize(
    ("edges_us", "steps"),
    [
        ("E0@0 D1@980 S1@1000 S0@1010 S1@1020 S0@1030 D0@1050 S1@1070 S0@1080", [1, 1, -1]),
        ("E0@0 D1@0 S1@1000 S0@1009", []),
        ("E0@0 D1@0 S1@1000 S0@1010 S1@1019 S0@1040", [1]),
        ("E0@0 D1@981 S1@1000 S0@1010", []),
        ("E0@0 D1@0 S1@1000 D0@1005 S0@1100", []),
        ("E0@0 D1@0 S1@999 S0@1100", []),
        ("E1@0 D1@0 S1@2000 S0@2100", []),
        ("D1@0 S1@2000 S0@2100", []),
    ],
)
def test_only_well_timed_pulses_to_an_enabled_driver_are_steps(edges_us, steps):
    taken = []
    pins = DriveSettings(step_pin=2, dir_pin=3, enable_pin=4, enable_lead_ms=1)
    driver = StepperDriver(pins, taken.append, Rotor(1e6, 0.8, Schedule([])))
    lines = {"E": driver.on_enable, "D": driver.on_dir, "S": driver.on_step}
    for edge in edges_us.split():
        lines[edge[0]](int(edge[1]), 5000 + int(edge[3:]) / 1e6)
    assert taken == steps
    assert driver.lost_pulses == edges_us.count("S1") - len(steps)


def test_an_amt21_sends_the_datasheets_example():
    bus = Amt21Bus()
    bus.encoders[0x54] = Amt21Settings(driver="amt21", bus="b"), lambda: 189.382
    assert (bus.answer(b"\x54"), bus.answer(b"\x58")) == (b"\xab\x61", b"")


def test_a_foreign_modbus_client_reads_the_weather_after_line_noise(build):
    plant = build({})
    with ModbusSerialClient(str(plant.folder / "ports/weather"), timeout=20) as client:
        client.send(b"\x01\x03\x00")
        time.sleep(0.01)
        dni = client.read_input_registers(5, device_id=2).registers
        assert dni == pytest.approx([plant.world.dni_w_m2], abs=6)
        assert client.read_holding_registers(5, device_id=2).exception_code == 2
