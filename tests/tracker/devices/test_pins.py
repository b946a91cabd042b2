"""The production path through the real rpi-lgpio, down to pin levels."""

import math
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import partial

import pytest

from safety.sensors.pulse import PulseMeter, PulseSettings
from stepper.drives.errors import HardwareError
from stepper.drives.pacer import Pacer
from stepper.drives.port import HALT, Order
from stepper.drives.step_dir import StepDir
from stepper.drives.wiring import MotorWiring
from tests.tracker.devices.support import axis_settings, profile, settings_in
from tests.waiting import until
from tracker.devices.drives import wiring_of
from tracker.devices.hardware import open_hardware
from tracker.devices.pins import Pins
from tracker.devices.sensors import SensorSet

PUMP, FAN, HEARTBEAT, FLOW, ESTOP = 5, 6, 18, 12, 16


def steps_seen(writes, drive):
    """Play a stepper driver: check every timing rule, and return the signed pulses."""
    pulse_s, dir_s = drive.pulse_us / 1e6, drive.dir_setup_us / 1e6
    pins = (drive.step_pin, drive.dir_pin, drive.enable_pin)
    ours = [write for write in writes if write[1] in pins]
    enabled = drive.enable_level == "high"
    assert [write[1:] for write in ours[:3]] == list(zip(pins, (0, 0, enabled), strict=True))
    step = direction = 0
    step_at_s = dir_at_s = -math.inf
    steps = []
    for at_s, pin, level in ours[3:]:
        assert pin != drive.enable_pin
        assert at_s - ours[2][0] >= drive.enable_lead_ms / 1e3
        if pin == drive.dir_pin:
            assert step == 0
            assert at_s - step_at_s >= dir_s
            direction, dir_at_s = level, at_s
        else:
            assert level != step
            assert at_s - step_at_s >= pulse_s
            assert at_s - dir_at_s >= dir_s
            step, step_at_s = level, at_s
            if level:
                steps.append(1 if direction != drive.reversed else -1)
    assert step == 0
    return steps


def drive_with(**changes):
    return profile()["azimuth"]["drive"] | {"enable_lead_ms": 0} | changes


@contextmanager
def free_to_move(lgpio, settings, folder):
    with open_hardware(settings, folder) as hardware:
        for switch in wiring_of(settings).switches:
            lgpio.drive(switch.pin, 0)
        yield hardware


def carry_on(hardware, done):
    def tick():
        hardware.link.commit(None)
        hardware.link.poll()
        return done()

    until(tick, 10)


def step_dir(drive):
    pins = Pins()
    return StepDir(drive, partial(pins.claim_output, "drive"), pins.write)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"reversed": True, "enable_level": "high"},
        {"pulse_us": 200, "dir_setup_us": 3000, "enable_lead_ms": 50},
    ],
)
def test_pulses_keep_the_drivers_timing(lgpio, changes):
    drive = axis_settings(drive=drive_with(**changes)).drive
    lines = step_dir(drive)
    for steps in (3, -2, -1, 1):
        lines.send(steps)
    assert steps_seen(lgpio.writes, drive) == [1, 1, 1, -1, -1, -1, 1]


def test_a_thousand_moves_there_and_back_net_zero(lgpio):
    axis = axis_settings(drive=drive_with(pulse_us=1))
    pacer = Pacer(MotorWiring.of(axis), step_dir(axis.drive).send, 0.0)
    now_s = 0.0
    for target in (37, 0) * 1000:
        pacer.motor.send(Order(target))
        while (due_s := pacer.feed(now_s)) < math.inf:
            now_s = due_s
    assert steps_seen(lgpio.writes, axis.drive) == ([1] * 37 + [-1] * 37) * 1000
    assert pacer.motor.report().steps == 0


def test_a_pulse_cut_short_by_a_failure_does_not_swallow_the_next():
    levels = []

    def write(pin, high):
        if levels == [True]:
            levels.append("failed")
            raise RuntimeError
        levels.append(high)

    lines = StepDir(axis_settings(drive=drive_with()).drive, lambda pin, high: None, write)
    with pytest.raises(RuntimeError):
        lines.send(-1)
    lines.send(-1)
    assert levels == [True, "failed", False, True, False]


def test_both_axes_move_at_once_and_every_pulse_arrives(lgpio, tmp_path):
    settings = settings_in(tmp_path, azimuth={"drive": drive_with(enable_lead_ms=30)})
    with free_to_move(lgpio, settings, tmp_path) as hardware:
        azimuth, elevation = hardware.azimuth.drive, hardware.elevation.drive
        azimuth.send(Order(100_000))
        elevation.send(Order(-500))
        carry_on(hardware, lambda: azimuth.report().steps > 50 and elevation.report().steps < -50)
        azimuth.send(Order(-10))
        carry_on(hardware, lambda: not azimuth.report().moving and not elevation.report().moving)
    assert sum(steps_seen(lgpio.writes, settings.azimuth.drive)) == azimuth.report().steps == -10
    assert steps_seen(lgpio.writes, settings.elevation.drive) == [-1] * 500


def test_no_pulse_follows_a_halt_or_closing(lgpio, tmp_path):
    settings = settings_in(tmp_path)
    with free_to_move(lgpio, settings, tmp_path) as hardware:
        azimuth, elevation = hardware.azimuth.drive, hardware.elevation.drive
        azimuth.send(Order(100_000))
        elevation.send(Order(100_000))
        carry_on(hardware, lambda: azimuth.report().steps > 20)
        azimuth.send(HALT)
        carry_on(hardware, lambda: True)
        halted_at, other_at = azimuth.report().steps, elevation.report().steps
        carry_on(hardware, lambda: elevation.report().steps > other_at + 20)
    sent = len(lgpio.writes)
    time.sleep(0.05)
    assert len(lgpio.writes) == sent
    assert len(steps_seen(lgpio.writes, settings.azimuth.drive)) == halted_at
    assert len(steps_seen(lgpio.writes, settings.elevation.drive)) >= elevation.report().steps


def test_a_failing_step_pin_is_reported_and_spares_the_other_axis(lgpio, tmp_path):
    settings = settings_in(tmp_path)
    with free_to_move(lgpio, settings, tmp_path) as hardware:
        lgpio.broken.add(settings.azimuth.drive.step_pin)
        hardware.azimuth.drive.send(Order(20))
        hardware.elevation.drive.send(Order(20))
        carry_on(hardware, lambda: hardware.elevation.drive.report().steps == 20)
        report = hardware.azimuth.drive.report()
        assert (report.steps, report.moving, report.problem[:14]) == (0, False, "a pulse failed")


def test_cooling_is_claimed_first_and_outlives_a_crash(lgpio, tmp_path):
    settings = settings_in(tmp_path, outputs={"fan": {"pin": FAN, "active": "low"}})
    threads = set(threading.enumerate())
    with pytest.raises(ZeroDivisionError), open_hardware(settings, tmp_path) as hardware:
        hardware.outputs["heartbeat"](1 / 0)
    assert [write[1:] for write in lgpio.writes[:3]] == [(PUMP, 1), (FAN, 0), (HEARTBEAT, 0)]
    assert (lgpio.levels[PUMP], lgpio.levels[FAN]) == (1, 0)
    assert lgpio.modes[PUMP] == lgpio.modes[FAN] == lgpio.OUTPUT
    assert until(lambda: set(threading.enumerate()) <= threads)


def test_outputs_and_switches_follow_their_polarity(lgpio, tmp_path):
    settings = settings_in(
        tmp_path,
        outputs={"fan": {"pin": FAN, "active": "low"}},
        switches={"mains_lost": {"pin": 13, "active": "low"}, "azimuth_min": None},
    )
    with open_hardware(settings, tmp_path) as hardware:
        assert set(hardware.outputs) == {"pump", "fan", "heartbeat"}
        assert "azimuth_min" not in hardware.switches
        hardware.outputs["pump"](False)
        hardware.outputs["fan"](False)
        assert (lgpio.levels[PUMP], lgpio.levels[FAN]) == (0, 1)
        estop, mains_lost = hardware.switches["estop"], hardware.switches["mains_lost"]
        assert (estop(), mains_lost()) == (True, False)
        lgpio.drive(ESTOP, 0)
        lgpio.drive(13, 0)
        carry_on(hardware, lambda: (estop(), mains_lost()) == (False, True))
        lgpio.broken.add(ESTOP)
        carry_on(hardware, estop)


def test_one_failing_shutdown_action_skips_no_other(lgpio, tmp_path, monkeypatch, caplog):
    close = SensorSet.close
    monkeypatch.setattr(SensorSet, "close", lambda self: close(self) or 1 / 0)
    with open_hardware(settings_in(tmp_path), tmp_path) as hardware:
        hardware.store.save(b"last")
    assert "Could not close the sensors" in caplog.text
    assert until(hardware.store.load) == b"last"


def test_edges_reach_the_flow_meter(lgpio, tmp_path):
    with open_hardware(settings_in(tmp_path), tmp_path) as hardware:
        assert hardware.flow.latest().value == 0
        for level in (0, 1) * 3:
            lgpio.drive(FLOW, level)
            time.sleep(0.001)
        assert hardware.flow.latest().value > 0
    assert not lgpio.callbacks


def test_a_pulse_meter_scales_the_rate_and_falls_when_pulses_stop():
    now_s = 0.0
    meter = PulseMeter(PulseSettings(driver="pulse", pin=FLOW, per_hz=5.0), lambda: now_s)
    for pulse in range(14):
        now_s = pulse / 7
        meter.edge()
    assert meter.latest()[:2] == pytest.approx((35, now_s))
    now_s += 1
    assert meter.latest().value < 10


def test_a_flow_switch_shows_flow_only_while_closed_and_readable(lgpio, tmp_path):
    flow = {"driver": "flow-switch", "pin": FLOW, "flow_l_min": 35}
    with open_hardware(settings_in(tmp_path, sensors={"flow": flow}), tmp_path) as hardware:
        assert hardware.flow.latest().value == 0
        lgpio.drive(FLOW, 0)
        assert hardware.flow.latest().value == 35
        lgpio.broken.add(FLOW)
        assert "cannot be read" in hardware.flow.latest().problem


@pytest.mark.parametrize(
    ("spoil", "advice"),
    [
        (lambda gpio, patch: patch.setitem(sys.modules, "lgpio", None), "install python3-rpi"),
        (lambda gpio, patch: patch.setenv("RPI_LGPIO_REVISION", "0"), "not a Raspberry Pi"),
        (lambda gpio, patch: setattr(gpio.chip, "opens", False), "group gpio"),
        (lambda gpio, patch: gpio.busy.add(PUMP), "pin 5 for outputs.pump .*another sunward"),
        (lambda gpio, patch: gpio.busy.add(ESTOP), "pin 16 for switches.estop"),
    ],
)
def test_a_failure_to_open_says_what_to_fix(lgpio, tmp_path, monkeypatch, spoil, advice):
    threads = set(threading.enumerate())
    spoil(lgpio, monkeypatch)
    with pytest.raises(HardwareError, match=advice) as caught:
        open_hardware(settings_in(tmp_path), tmp_path).__enter__()
    assert "\n" not in str(caught.value)
    assert until(lambda: set(threading.enumerate()) <= threads)


def test_the_import_is_light():
    code = (
        "import sys, tracker.devices.hardware;"
        "print([m for m in ('RPi', 'numpy', 'pandas', 'pvlib', 'sim') if m in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
