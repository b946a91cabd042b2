"""Faults of the controller's own parts: its drives, its side jobs and its sun; and a refusal."""

import dataclasses
from contextlib import ExitStack

import pytest

from api.config.tables import Config
from api.daemon.messenger_link import MessengerLink
from api.daemon.services import Services
from api.daemon.web_opener import WebOpener
from sim.runs.bench import BOOT_S, Bench
from sim.weather.clear_sky import ClearSky
from sim.world.as_built import rough
from tests.offset_dish import OFFSET_DISH
from tests.support import SHUTTER, Story, settings_with
from tracker.energy.counter import EnergyCounter
from tracker.history.recorder import HistoryRecorder
from tracker.pointing.model_keeper import ModelKeeper
from tracker.settings.file import from_table, overlay
from tracker.sky import precise_sun
from tracker.storage.state_writer import StateWriter


def fail(*_):
    raise OSError("it broke")


def stop_pulses(monkeypatch, story, *names):
    for name, motor in zip(("azimuth", "elevation"), story.sim.drive.motors, strict=True):
        if name in names:
            monkeypatch.setattr(motor, "advance", lambda dt_s: None)


def test_pulses_that_stop_trip_and_close_the_shutter():
    story = Story.tracking(**SHUTTER).fault("pulses-stop")
    story.until(lambda: not story.lit, 5)
    story.fault("pump-stop", 20).run(40)
    assert {"azimuth-driver", "elevation-driver"} <= set(story.trips)
    assert "has sent no step" in story.status.why_not_tracking
    assert not story.command("reset").accepted
    assert story.mend().run(20).world.pointing_error_deg > 10
    assert story.command("reset").accepted
    story.until(lambda: story.lit, 60)


@pytest.mark.parametrize("name", ["azimuth", "elevation"])
def test_a_drive_that_stops_in_a_move_leaves_the_escape_to_the_other(monkeypatch, name):
    story = Story.tracking().fault("pump-stop").run(1.9)
    stop_pulses(monkeypatch, story, name)
    assert not story.run(4).lit
    assert story.run(20).world.pointing_error_deg > 10
    monkeypatch.undo()
    story.run(20)
    assert story.tripped == ["flow-low", f"{name}-driver"]
    assert getattr(story.world, name).rotor.stalls == 0


def test_a_long_pause_of_the_whole_program_is_no_fault_of_a_drive():
    story = Story().run(10).fault("pause=20").run(30)
    assert story.tripped == []


def test_a_sun_computation_that_fails_is_tried_again(monkeypatch):
    story = Story(axes_deg="beside the sun")
    monkeypatch.setattr(precise_sun.spa, "angles_deg", fail)
    assert "the sun's path" in story.run(8).status.why_not_tracking
    monkeypatch.undo()
    story.until(lambda: story.lit, 15)


def test_a_refused_reset_does_not_forget_a_meter_that_lies():
    story = Story.tracking(profile="dish", when="2027-03-01T10:00-08:00").fault("flow-stuck")
    story.command("off-sun")
    story.until(lambda: "flow-stuck" in story.status.warnings, 300, every_s=5)
    story.command("track")
    story.fault("temp-open", 10).run(8).watch_afresh()
    assert not story.command("reset").accepted
    assert "flow-stuck" in story.run(1).status.warnings


@pytest.mark.parametrize("gone", ["temp-open", "jam-azimuth", "clock-step=500"])
def test_a_refused_reset_clears_nothing_and_moves_nothing(gone):
    story = Story.tracking().fault(gone, 50).fault("pump-stop").run(110)
    before = story.sim.controller.memory().model_dump(exclude={"clock", "azimuth_deg"})
    pulses = story.pulses
    assert len(story.trips) > 1
    assert not story.command("reset").accepted
    assert story.sim.controller.memory().model_dump(exclude={"clock", "azimuth_deg"}) == before
    assert story.run(2).pulses == pulses


def test_a_reset_under_the_emergency_stop_keeps_the_operators_stop_too():
    story = Story.tracking().fault("estop").run(1)
    story.command("stop")
    assert not story.command("reset").accepted
    assert story.trips == ["estop", "operator-stop"]


def break_output(monkeypatch, name):
    """Return a list. While it is not empty, each write to the output fails."""
    broken, connect = [], Bench.connect

    def connect_breakable(*its):
        hardware = connect(*its)
        write = hardware.outputs[name]
        outputs = {**hardware.outputs, name: lambda on: fail() if broken else write(on)}
        return dataclasses.replace(hardware, outputs=outputs)

    monkeypatch.setattr(Bench, "connect", connect_breakable)
    return broken


@pytest.mark.parametrize("name", ["fan", "alarm", "heartbeat"])
def test_an_output_that_fails_is_a_warning_and_holds_up_no_escape(monkeypatch, name):
    broken = break_output(monkeypatch, name)
    broken.append(True)
    story = Story.tracking(outputs={"alarm": {"pin": 4}})
    assert story.seconds_to_dark("pump-stop", 10) < 3.5
    assert f"{name} failed (OSError: it broke)" in story.status.causes[0].message
    broken.clear()
    assert story.run(62).status.warnings == []
    assert (story.world.relays["fan"], story.world.relays["alarm"]) == (True, True)


def test_a_shutter_whose_pin_fails_is_closed_by_the_heartbeat_relay(monkeypatch):
    broken = break_output(monkeypatch, "shutter")
    story = Story.tracking(**SHUTTER)
    broken.append(True)
    story.command("stop")
    assert not story.run(3).lit


@pytest.mark.parametrize("job", [(StateWriter, "write_if_due"), (ModelKeeper, "tick")])
def test_a_record_that_fails_is_a_warning_and_holds_up_no_escape(monkeypatch, job):
    story = Story.tracking()
    monkeypatch.setattr(*job, fail)
    assert story.seconds_to_dark("pump-stop", 10) < 3.5
    assert story.status.warnings == ["side-job"]


def test_services_that_fail_are_a_warning_and_hold_up_no_other(monkeypatch, tmp_path, caplog):
    story = Story.tracking()
    controller, operator = story.sim.controller, story.sim.operator
    monkeypatch.setattr(WebOpener, "_run", lambda _: None)
    with ExitStack() as stack:
        services = Services(from_table(Config, {"profile": "nipc"}), tmp_path, stack)
        for job in (HistoryRecorder, "record"), (EnergyCounter, "count"), (MessengerLink, "serve"):
            monkeypatch.setattr(*job, fail)
        for _ in range(3):
            services.serve(controller, operator)
        controller.tick(BOOT_S + story.world.elapsed_s, services.warnings)
    (cause,) = story.status.causes
    assert (cause.name, cause.message.count("it broke"), len(caplog.records)) == ("side-job", 3, 3)
    assert story.state == "tracking"


def test_a_driver_that_comes_back_after_a_brown_out_is_no_reversed_axis():
    sky = ClearSky(settings_with(**OFFSET_DISH).site)
    faults = ["mains-loss@304.3+2", "driver-alarm@306.3+5"]
    # With all of its mirror, it is too hot to be permitted any light.
    covered = overlay(OFFSET_DISH, {"plant": {"mirror_area_m2": 0.4}})
    story = Story("2027-05-12T09:15+05:30", faults, None, 4, sky, rough(4), **covered).run(330)
    assert story.tripped == ["mains-lost", "azimuth-stall"]
    assert story.command("reset").accepted
    story.until(lambda: story.lit, 300, every_s=5)
