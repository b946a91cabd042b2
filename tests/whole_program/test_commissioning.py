"""The commissioning commands, judged by what the rig's dish really does."""

import json
import shlex

import pytest
from typer.testing import CliRunner

from api.cli.app import app
from api.commissioning.rewrite import rewrite
from api.config.tables import Config
from api.daemon.lock import sole_controller
from safety.latch import Trip
from tests.waiting import PATIENCE_S, until
from tests.whole_program.support import QUICK
from tracker.settings.file import from_file, from_table, overlay, profile_names
from tracker.storage.memory import Memory

SITE = 'profile = "nipc"\n# 48° north\n[site]\nlatitude_deg = 48\nlongitude_deg = 9  # east\n'
OTHER_DRIVERS = {
    "azimuth": {
        "encoder": {
            "driver": "modbus",
            "bus": "weather",
            "address": 3,
            "counts_per_turn": 4096,
            "multi_turn": True,
            "turns": 100,
            "turns_per_axis_turn": 60,
            "reversed": True,
            "word_order": "low-first",
        }
    },
    "elevation": {"encoder": {"bits": 12, "zero_deg": 100}},
    "outputs": {"pump": {"active": "low"}},
    "sensors": {
        "flow": {"driver": "flow-switch", "pin": 12, "flow_l_min": 35},
        "coolant_temp": {"driver": "ds18b20", "device": "28-0316a2794bff"},
        "wind": {
            "driver": "iio",
            "device": "1-0049",
            "channel": "voltage0",
            "current_loop": {"shunt_ohm": 150, "at_4_ma": 0, "at_20_ma": 40},
        },
        "dni": {"type": "f32"},
    },
}


def init(path, options="", typed=""):
    return CliRunner().invoke(app, ["init", "--config", str(path), *options.split()], input=typed)


def by_hand(plant, code, line):
    return plant.command(code, *shlex.split(line), "--covered")


def doctor(plant):
    """The sound and the wrong checks, but for those that judge the speed of this computer."""
    process = plant.start("doctor", "--json")
    checks = json.loads(process.communicate(timeout=PATIENCE_S)[0])["checks"]
    assert process.returncode == any(not check["ok"] for check in checks)
    names = [check["name"] for check in checks]
    assert {"pulse rate", "settings"} <= {*names}
    if not checks[names.index("pulse rate")]["ok"]:
        checks = [check for check in checks if check["name"] not in ("pulse rate", "settings")]
    return [{c["name"]: c["detail"] for c in checks if c["ok"] == ok} for ok in (True, False)]


@pytest.mark.parametrize("profile", profile_names())
def test_init_writes_the_profile_at_the_site_and_never_overwrites(tmp_path, profile):
    path = tmp_path / "etc/sunward.toml"
    assert init(path, f"--lat -33.9 --lon 18.4 --alt 40 --profile {profile}").exit_code == 0
    site = {"latitude_deg": -33.9, "longitude_deg": 18.4, "altitude_m": 40}
    settings = from_file(Config, path, own_site=True)
    table = {"profile": profile, "site": site, "recovery": {"enabled": True}}
    assert settings == from_table(Config, table)
    assert not settings.tracking.on_at_first_start
    written = path.read_text()
    assert "\nversion = 1\n" in written
    assert init(path, "--lat 1 --lon 2").exit_code == 2
    assert path.read_text() == written


def test_init_asks_for_the_site_and_refuses_nonsense(tmp_path):
    path = tmp_path / "sunward.toml"
    for options in ("", "--lat 91 --lon 0", "--lat nan --lon 0", "--lat 0 --lon 0 --profile x"):
        assert init(path, options).exit_code == 2
    assert not path.exists()
    assert init(path, typed="north\n36.1\n-115.2\n").exit_code == 0
    assert from_file(Config, path).site.label == "36.1° N, 115.2° W"


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [
        ("utf-8", "\n"),
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\r"),
        ("cp1252", "\n"),
    ],
)
@pytest.mark.parametrize(
    "axis",
    [
        "",
        "[azimuth]\ngear_ratio = 80 # mine\n",
        "[azimuth]\nencoder = { bits = 12 } # mine\n",
        "[azimuth]\nencoder.bits = 12 # mine\n[azimuth.drive]\nreversed = true\n",
        "[azimuth.drive]\nreversed = true # mine\n",
        "[azimuth.drive]\nreversed = true\n[http]\nport = 1\n[azimuth]\ngear_ratio = 80 # mine",
        "[azimuth.encoder]\nzero_deg = 3 # mine\n",
    ],
)
def test_a_rewrite_keeps_comments_encoding_mode_and_a_backup(tmp_path, encoding, newline, axis):
    path, before = tmp_path / "s.toml", (SITE + axis).replace("\n", newline).encode(encoding)
    path.write_bytes(before)
    path.chmod(0o640)
    backup = rewrite(path, ("azimuth", "encoder", "zero_deg"), -12.5)
    assert from_file(Config, path).azimuth.encoder.zero_deg == -12.5
    assert backup.read_bytes() == before
    assert path.stat().st_mode & 0o777 == 0o640
    assert path.read_bytes()[:4] == before[:4]
    text = path.read_bytes().decode(encoding)
    assert f"# 48° north{newline}" in text
    assert text.count("# mine") == axis.count("# mine")
    assert "\n" not in text.replace(newline, "")


def test_doctor_reads_every_kind_of_driver_and_names_what_is_wrong(build):
    plant = build(overlay(QUICK, OTHER_DRIVERS))
    sound, wrong = doctor(plant)
    assert not wrong
    truth = {
        "azimuth.encoder": (plant.axes_deg[0], 0.05),
        "elevation.encoder": (plant.axes_deg[1], 0.2),
        "sensors.flow": (35, 0),
        "sensors.cell_temp[1]": (30, 1),
        "sensors.coolant_temp": (30, 1),
        "sensors.wind": (2, 0.5),
        "sensors.dni": (plant.world.dni_w_m2, 8),
    }
    for name, (value, tolerance) in truth.items():
        assert float(sound[name].split()[0].rstrip("°")) == pytest.approx(value, abs=tolerance)

    for fault in ("temp-open", "estop", "wind-sensor-dead"):
        plant.inject(fault)
    plant.misconfigure(
        {
            "outputs": {"pump": {"active": "high"}},
            "limits": {"flow_start_s": 1},
            "elevation": {"encoder": {"zero_deg": 0}},
            "site": {"longitude_deg": plant.world.settings.site.longitude_deg % 360 - 180},
        }
    )
    plant.remember(Memory(wish="park"))
    plant.state_file.write_bytes(plant.state_file.read_bytes()[:40])
    advice = {
        "state": "not JSON",
        "elevation.encoder": "set-zero",
        "sensors.flow": "outputs.pump.active",
        "sensors.cell_temp[1]": "open circuit",
        "sensors.wind": "0.00 mA",
        "sensors.dni": "site.longitude_deg",
        "switches.estop": "emergency stop",
    }
    wrong = doctor(plant)[1]
    assert wrong.keys() == advice.keys()
    assert all(advice[name] in detail for name, detail in wrong.items())
    assert plant.world.azimuth.pulses == plant.world.elevation.pulses == 0


def test_jog_and_set_zero_keep_the_memory_right(build):
    plant = build(overlay(QUICK, {"azimuth": {"encoder": {"zero_deg": 88}}}))
    plant.place(270, 30)
    plant.misconfigure({"azimuth": {"encoder": {"zero_deg": 0}}})
    kept = {"wish": "stow", "trips": (Trip("flow-low", "Dry.", 1.0),), "elevation_deg": 30.0}
    plant.remember(Memory(**kept))
    assert "--covered" in plant.command(2, "jog", "azimuth", "--by", "1")
    with sole_controller(plant.state_file.parent):
        assert "Another controller" in by_hand(plant, 2, "jog azimuth --by 1")

    before = plant.config.read_text()
    printed = by_hand(plant, 0, "set-zero azimuth --at 270 --print")
    assert float(printed.split("zero_deg = ")[1]) == pytest.approx(88, abs=0.05)
    assert plant.config.read_text() == before
    by_hand(plant, 0, "set-zero azimuth --at 270")
    assert from_file(Config, plant.config).azimuth.encoder.zero_deg == pytest.approx(88, abs=0.05)
    assert plant.memory == Memory(**kept, azimuth_deg=270)

    # By night no cover is needed. The encoder rolls over on the way, and 274° is also -86°.
    night = {"longitude_deg": plant.world.settings.site.longitude_deg % 360 - 180}
    plant.misconfigure({"site": night})
    plant.command(0, "jog", "azimuth", "--by", "4")
    assert plant.axes_deg == pytest.approx((274, 30), abs=0.01)
    assert plant.memory.azimuth_deg == pytest.approx(274, abs=0.1)
    assert plant.memory == Memory(**kept, azimuth_deg=plant.memory.azimuth_deg)
    assert plant.world.relays["pump"]


def test_jog_stops_for_the_travel_a_limit_switch_and_the_emergency_stop(build):
    plant = build(QUICK)
    plant.place(270, 89)
    assert "allowed: -4 to 91" in by_hand(plant, 2, "jog elevation --by 3")
    assert "--near" in by_hand(plant, 2, "jog azimuth --by 3")
    assert plant.world.azimuth.pulses == plant.world.elevation.pulses == 0

    # A wrong zero hides the end of the travel, so only the switch is left.
    plant.misconfigure({"elevation": {"encoder": {"zero_deg": 40}}})
    assert "upper elevation limit" in by_hand(plant, 1, "jog elevation --by 30")
    assert 92 <= plant.axes_deg[1] < 100

    jog = plant.start("jog", "azimuth", "--by", "-300", "--near", "260", "--covered")
    until(lambda: plant.axes_deg[0] < 269)
    plant.inject("estop")
    assert "emergency stop" in plant.finish(jog, 1)
    assert plant.memory.azimuth_deg == pytest.approx(plant.axes_deg[0], abs=0.1)
    assert plant.axes_deg[0] > 200


@pytest.mark.parametrize(
    ("told", "advice"),
    [
        ({}, "They agree"),
        ({"drive": {"reversed": True}}, "elevation.drive.reversed = false"),
        ({"microsteps": 8}, "elevation.microsteps = 4"),
        ({"drive": {"enable_level": "high"}}, "elevation.drive.enable_level"),
    ],
)
def test_verify_axis_names_the_setting_to_change(build, told, advice):
    plant = build(QUICK)
    plant.place(100, 30)
    plant.misconfigure({"elevation": told})
    assert advice in by_hand(plant, 1 if told else 0, "verify-axis elevation --by 3")
    assert plant.axes_deg[1] == pytest.approx(30, abs=9 if told else 0.01)
    assert plant.memory.elevation_deg == pytest.approx(plant.axes_deg[1], abs=0.1)
