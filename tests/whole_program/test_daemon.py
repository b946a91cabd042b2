"""The unchanged daemon and stop hook, through the production drivers, in real time."""

import os
import signal
import socket
import time
import uuid
from pathlib import Path

import pytest

from api.config.tables import Config
from sim.rig.layout import beside_the_sun, rig_table
from tests.waiting import PATIENCE_S, until
from tests.whole_program.support import (
    QUICK,
    SOON_PROVEN,
    seconds_to_dark,
    status,
    tracking,
    until_logged,
)
from tracker.settings.file import from_table
from tracker.sky.rough_sun import rough_sun

# SIGUSR1 breaks the loop, and the retreat that would use the controller's own mount too.
WITH_A_BUG = """
import gc, signal, api
from tracker.motion.mount import Mount
def spoil(*_):
    for mount in [each for each in gc.get_objects() if type(each) is Mount]:
        mount.read = None
signal.signal(signal.SIGUSR1, spoil)
api.main()
"""


def zero_that_rolls_over_on_the_way_to_the_sun(folder):
    table, now_s = {"profile": "nipc"}, time.time()
    settings = from_table(Config, rig_table(from_table(Config, table), table, folder, now_s))
    ends = beside_the_sun(settings, now_s), rough_sun(settings.site, now_s)
    return -sum(pose.elevation_deg for pose in ends) / 2


def web_process_ids(daemon):
    parent = f"PPid:\t{daemon.pid}\n"
    found = []
    for report in Path("/proc").glob("[0-9]*/status"):
        try:
            if (
                parent in report.read_text()
                and "api.web" in (report.parent / "cmdline").read_text()
            ):
                found.append(int(report.parent.name))
        except OSError:
            continue
    return found


def test_the_daemon_tracks_through_upsets_and_leaves_the_sun_when_the_pump_stops(build, tmp_path):
    zero_deg = zero_that_rolls_over_on_the_way_to_the_sun(tmp_path)
    plant = build({"elevation": {"encoder": {"zero_deg": zero_deg}}})
    world, start_deg = plant.world, plant.axes_deg[1]
    assert world.pointing_error_deg > world.settings.tracking.off_sun_deg
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        name = uuid.uuid4().hex
        systemd.bind(f"\0{name}")
        systemd.settimeout(PATIENCE_S)
        daemon = plant.start("run", NOTIFY_SOCKET=f"@{name}")
        assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]

    for second in ("run", "safe"):
        assert "Another controller is already running" in plant.command(2, second)
    until(lambda: status(daemon))
    (web_id,) = web_process_ids(daemon)
    os.kill(web_id, signal.SIGKILL)
    until(lambda: set(web_process_ids(daemon)) - {web_id})
    until_logged(daemon, "state tracking")
    until(lambda: (status(daemon) or {}).get("state") == "tracking")
    assert (start_deg + zero_deg) * (plant.axes_deg[1] + zero_deg) < 0

    encoders = plant.rig.wiring.encoders
    true_reading, jumps_deg = encoders["azimuth"], [8000 * 360 / 16384]
    encoders["azimuth"] = lambda: true_reading() + (jumps_deg.pop() if jumps_deg else 0)
    until(lambda: not jumps_deg)
    pulses = world.azimuth.pulses
    plant.wait(0.5)
    assert world.azimuth.pulses - pulses < 50
    assert world.pointing_error_deg < 0.1
    assert " trip " not in daemon.log.read_text()

    plant.inject("pump-stop")
    until(lambda: world.receiver.on_cell_fraction == 0)
    until_logged(daemon, "trip flow-low")
    assert world.peak_cell_c < world.settings.receiver.damage_c
    assert [driver.lost_pulses for driver in plant.rig.wiring.drivers.values()] == [0, 0]


def test_sigterm_turns_the_dish_away_with_the_heart_beating(build):
    plant = build({**SOON_PROVEN, "tracking": {"off_sun_deg": 6}})
    daemon = tracking(plant)
    since_utc_s = time.time()
    daemon.terminate()
    until(lambda: plant.world.receiver.on_cell_fraction == 0)
    beats = plant.heartbeats
    daemon.terminate()  # An impatient second signal must not cut the retreat short.
    plant.finish(daemon, 0)
    plant.assert_safe()
    assert plant.heartbeats > beats + 2
    assert plant.memory.elevation_deg == pytest.approx(plant.axes_deg[1], abs=0.2)
    print(f"Dark {seconds_to_dark(plant, since_utc_s):.1f} s after SIGTERM")


def test_the_heartbeat_stops_with_the_loop_and_safe_takes_over_after_sigkill(build):
    plant = build({**SOON_PROVEN, "tracking": {"off_sun_deg": 6}})
    daemon, pulse_id = tracking(plant), plant.pulse_process_id

    def assert_no_heartbeat():
        plant.wait(0.2)
        beats = plant.heartbeats
        plant.wait(0.4)
        assert plant.heartbeats <= beats + 1  # Claiming the pin anew sets it low.
        assert plant.world.relays["pump"]

    daemon.send_signal(signal.SIGSTOP)
    os.waitpid(daemon.pid, os.WUNTRACED)
    assert_no_heartbeat()
    beats = plant.heartbeats
    plant.wait(1.6)
    daemon.send_signal(signal.SIGCONT)
    until(lambda: plant.heartbeats > beats + 5)
    until(lambda: daemon.log.read_text().count("state tracking") == 2)
    log = daemon.log.read_text()
    assert ("acted by itself" in log, " trip " in log) == (True, False)
    since_utc_s = time.time()
    daemon.kill()
    daemon.wait()
    safe = plant.start("safe")
    assert_no_heartbeat()
    until(lambda: plant.world.receiver.on_cell_fraction == 0)
    assert plant.pulse_process_id == pulse_id
    plant.finish(safe, 0)
    plant.assert_safe()
    assert (plant.pulse_process_id, plant.memory.slipped_deg) == (None, {})
    print(f"Dark {seconds_to_dark(plant, since_utc_s):.1f} s after SIGKILL")


def test_a_bug_in_the_loop_turns_the_dish_away(build):
    plant = build(QUICK)
    daemon = plant.start("run", python=("-c", WITH_A_BUG))
    until(lambda: plant.world.receiver.on_cell_fraction > 0.5)
    daemon.send_signal(signal.SIGUSR1)
    assert "The control loop failed" in plant.finish(daemon, 1)
    plant.assert_safe()


def test_ctrl_c_while_moving_turns_the_dish_away(build):
    plant = build(QUICK)
    daemon = plant.start("run")
    until(lambda: plant.world.receiver.on_cell_fraction > 0)
    daemon.send_signal(signal.SIGINT)
    plant.finish(daemon, 0)
    plant.assert_safe()


def test_an_unplugged_bus_ends_tracking_and_is_reopened_behind_half_a_frame(build):
    plant = build(QUICK)
    daemon = tracking(plant)
    plant.inject("serial-unplug")
    assert not (plant.folder / "ports/encoders").exists()
    until(lambda: plant.world.pointing_error_deg > 12)
    until_logged(daemon, "trip azimuth-encoder")
    plant.mend()

    def encoders_are_back():
        trips = status(daemon).get("causes", [])
        return trips and not any(trip["standing"] for trip in trips)

    until(encoders_are_back)
    plant.assert_safe()
    assert "stall" not in daemon.log.read_text()


def test_a_refused_start_does_not_leave_the_dish_on_the_sun(build):
    plant = build(QUICK)
    plant.place_on_sun()
    plant.state_file.parent.write_text("not a folder")
    assert "cannot be used" in plant.command(2, "run")
    plant.assert_safe()


def test_safe_needs_no_state_and_no_pvlib_and_respects_the_emergency_stop(build):
    plant = build(QUICK)
    plant.place_on_sun()
    plant.inject("estop")
    assert "emergency stop" in plant.command(1, "safe")
    plant.wait(0.15)
    assert (plant.world.azimuth.pulses, plant.world.elevation.pulses) == (0, 0)
    assert plant.world.relays["pump"]

    plant.mend()
    imported = plant.command(0, "safe", PYTHONPROFILEIMPORTTIME="1").split()
    assert "serial" in imported
    assert not {"pvlib", "numpy", "pandas", "fastapi", "apprise", "paho", "requests"} & set(
        imported
    )
    plant.assert_safe()
    assert not plant.state_file.parent.exists()

    # Off the sun, but in its path: the way to a better place must not lead through it.
    plant.place_on_sun()
    plant.place(plant.axes_deg[0], plant.axes_deg[1] + 12)
    plant.state_file.parent.mkdir()
    plant.state_file.write_bytes(bytes(300))
    safe, nearest_deg = plant.start("safe"), 180
    while safe.poll() is None:
        nearest_deg = min(nearest_deg, plant.world.pointing_error_deg)
        time.sleep(0.02)
    plant.finish(safe, 0)
    assert nearest_deg > 11
    plant.assert_safe()
    assert plant.state_file.read_bytes() == bytes(300)
