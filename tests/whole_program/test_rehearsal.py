"""A builder's own settings on the rig and in the demo, with hands from another terminal."""

import time
from types import SimpleNamespace

import pytest

from api.cli.inputs import rehearsal_table
from api.config.tables import Config
from sim.rig.errors import RigError
from sim.rig.layout import rig_table
from sim.runs.simulation import Simulation
from tests.small_dish import SAFE, small_dish
from tests.support import site
from tests.waiting import until
from tests.whole_program.support import QUICK
from tracker.avoidance.keepout import KeepOut
from tracker.avoidance.resting import RestingPlaces
from tracker.settings.file import from_file, from_table, overlay
from tracker.sky.rough_sun import rough_sun

# The real gears would take half a minute to reach the sun.
GEARS = {"gear_ratio": 60, "microsteps": 4}
QUICKER = {name: QUICK[name] | GEARS for name in ("azimuth", "elevation")}
REAL = """
[alerts]
urls = ["json://localhost:9/hush"]
[storage]
state_dir = "real-state"
"""


@pytest.fixture
def real(tmp_path):
    (tmp_path / "real.toml").write_text(SAFE + REAL)
    return tmp_path / "real.toml"


@pytest.fixture
def plant(build, real):
    return build(overlay(rehearsal_table(None, real), QUICK | QUICKER))


@pytest.fixture
def do(sunward, plant):
    return lambda words: sunward(f"rig-do --dir {plant.folder} {words} --json").json


def test_the_small_dish_tracks_on_the_rig_and_shuts_when_its_pump_is_cut(plant, do):
    assert "hush" not in plant.config.read_text()
    assert from_file(Config, plant.config).storage.state_dir == str(plant.folder / "state")
    plant.start("run")
    until(lambda: plant.world.receiver.absorbed_w > 1000)
    assert do("cover")["doing"] == ["cover mirrors"]
    until(lambda: plant.world.receiver.absorbed_w == 0)
    do("uncover mirrors")
    until(lambda: plant.world.receiver.absorbed_w > 1000)
    do("cut pump")
    until(lambda: do("look")["shutter_open"] == 0)
    assert plant.world.peak_cell_c < 110


def test_what_the_hands_do_shows_on_the_pins_ports_and_files(plant, do):
    pins, probe = plant.rig.header.states, plant.folder / "sys/bus/w1/devices/28-000000000001"

    def reads_c():
        return int((probe / "w1_slave").read_text().rpartition("t=")[2]) / 1000

    do("warm cell_temp")
    for words, level in (("press estop", 1), ("release ESTOP", 0), ("unplug switches.estop", 2)):
        do(words)
        assert pins[16].level == level
    until(lambda: reads_c() > 33)
    do("unplug sensors.cell_temp[1]")
    assert "NO" in (probe / "w1_slave").read_text()
    do("unplug encoders")
    assert not (plant.folder / "ports/encoders").exists()
    do("plug encoders")
    assert (plant.folder / "ports/encoders").exists()
    plant.do(lambda: plant.rig.header.listeners[5](1, 0.0))
    assert [do(f"{verb} pump")["relays"]["pump"] for verb in ("unplug", "plug")] == [False, True]
    do("unplug elevation.drive")
    before = plant.axes_deg
    plant.do(lambda: plant.world.elevation.step(1000))
    assert plant.axes_deg == before
    do("cut mains")
    until(lambda: plant.world.pi_dead)


def test_what_cannot_be_done_is_explained(sunward, plant, tmp_path):
    assert "press or release: switches.estop" in sunward(f"rig-do --dir {plant.folder}").out
    for words, answer in (
        ("kick", "There is no action 'kick'"),
        ("press", "Say which part to press: switches.estop"),
        ("unplug encoder", "azimuth.encoder, elevation.encoder"),
        ("cut pmup", "Did you mean pump?"),
        ("light upper_left", "nothing to light"),
        (f"look --dir {tmp_path}/elsewhere", "No rig answers"),
    ):
        result = sunward(f"rig-do --dir {plant.folder} {words}")
        assert (result.code, answer in result.err) == (2, True), result.err


def test_the_rig_goes_where_the_travel_can_follow_the_sun(tmp_path):
    southern = small_dish(site=site(-34, 18), azimuth={"min_deg": -70, "max_deg": 70})
    now_s = time.time()
    settings = from_table(
        Config, rig_table(from_table(Config, southern), southern, tmp_path, now_s)
    )
    places = RestingPlaces(settings, KeepOut.from_settings(settings))
    assert places.can_face(rough_sun(settings.site, now_s))
    downward = small_dish(elevation={"min_deg": -30, "max_deg": 1})
    with pytest.raises(RigError, match="no place on Earth"):
        rig_table(from_table(Config, downward), downward, tmp_path, now_s)


def test_the_demo_runs_the_file_and_leaves_its_state_folder_alone(sunward, real, monkeypatch):
    worlds, signals, run_until = [], SimpleNamespace(received=False), Simulation.run_until

    def briefly(simulation, _, watch):
        run_until(simulation, 20, watch)
        worlds.append(simulation.world)
        signals.received = True

    monkeypatch.setenv("XDG_STATE_HOME", str(real.parent))
    monkeypatch.setattr("api.daemon.stopping.StopSignals", lambda: signals)
    monkeypatch.setattr(Simulation, "run_until", briefly)
    assert "custom plant at 37.39° N, 5.99° W" in sunward(f"demo --port 0 --config {real}").out
    assert (worlds[0].flow_l_min, worlds[0].shutter.open_share) == (pytest.approx(4), 1)
    assert not (real.parent / "real-state").exists()
