"""`sunward optics`, and the shield that `check` asks for."""

import subprocess
import sys

import pytest

from tests.support import ROOT

SITE = "site = {latitude_deg = 36, longitude_deg = -115}"
SMALL_DISH = (ROOT / "docs" / "small_dish.toml").read_text()


def test_it_gives_the_flux_the_cost_and_the_beam_and_draws_them(sunward, tmp_path):
    plot = tmp_path / "flux.html"
    found = sunward(f"optics --profile nipc --error-deg -2 --plot {plot} --json").json
    assert found["peak_suns"] == pytest.approx(374, rel=0.01)
    assert found["on_cell_fraction"] == pytest.approx(0.328, abs=0.01)
    assert found["shift_m"] == pytest.approx(0.070, rel=0.02)
    series, bypassed = found["power_of_arrays"].values()
    assert series < bypassed < found["power_fraction"] < found["on_cell_fraction"]
    assert 0.3 < found["acceptance_deg"] < found["light_acceptance_deg"] < 0.5
    ten_off = next(each for each in found["off_sun"] if each["error_deg"] == 10)
    assert (ten_off["shift_m"], ten_off["peak_suns"]) == pytest.approx((0.357, 306), rel=0.05)
    assert found["shield_radius_m"] > ten_off["reach_m"] > ten_off["shift_m"] + 0.05
    assert '"type":"heatmap"' in plot.read_text()


def test_it_tells_people_of_the_dishs_tube(sunward):
    words = " ".join(sunward("optics --profile dish").out.split())
    assert "The plate gets 0.78 of the energy" in words
    assert "Shield everything within 5." in words


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{SITE}\nplant.focal_m = 0.05", "plant.focal_m = 0.05 is too short"),
        (f"{SITE}\nplant.cells_m = 0.2", "plant.cells_m = 0.2 does not fit on the block"),
        (f"{SITE}\nplant.mirror_m = 0.002", "Check plant.mirror_m"),
        (f"{SITE}\nplant.parallel_strings = 3", "cannot be divided into parallel_strings = 3"),
        (
            f"{SITE}\nplant = {{cells = 100, cells_m = 0.14, bypass_diodes = false}}",
            "plant.bypass_diodes = true",
        ),
        (f'profile = "dish"\n{SITE}\nplant.plate_width_m = 0.06', "plate_width_m = 0.06"),
        (SMALL_DISH.replace("focal_m = 0.9", "focal_m = 0.3"), "plant.focal_m = 0.3 is too short"),
    ],
    ids=lambda value: value[-24:],
)
def test_impossible_geometry_is_refused_by_its_key(sunward, tmp_path, text, message):
    (file := tmp_path / "own.toml").write_text(
        text if "profile" in text else f'profile = "nipc"\n{text}'
    )
    result = sunward(f"optics --config {file}")
    assert (result.code, message in result.err) == (2, True), result.err


@pytest.mark.parametrize("option", ["--error-deg nan", "--error-deg 60", "--slope-error-mrad -1"])
def test_an_option_out_of_range_is_refused_by_its_name(sunward, option):
    result = sunward(f"optics {option}")
    assert (result.code, option.split()[0] in result.err) == (2, True)


def test_check_gives_the_shield_and_a_wider_one_for_a_wider_cone(sunward, tmp_path):
    def check(line, how="--json"):
        (file := tmp_path / "own.toml").write_text(f'profile = "nipc"\n{SITE}\n{line}')
        return sunward(f"check --config {file} {how}")

    assert "Shield everything within 0.84 m" in check("", "").out
    assert check("tracking.off_sun_deg = 15").json["shield_radius_m"] > 1.1
    untraceable = check("plant.mirror_m = 0.002").json
    assert (untraceable["safe"], untraceable["shield_radius_m"]) == (True, None)


def test_the_daemon_loads_neither_the_tracer_nor_coolprop():
    program = """
import pathlib, sys
import api.cli.app, api.daemon.run, api.daemon.services, api.web.server, api.notify.messenger.serve
from api.config.budget import budget_of
from api.config.tables import Config
from tracker.settings.file import from_table, profile_names
for name in profile_names():
    budget_of(from_table(Config, {"profile": name}), pathlib.Path("nowhere"))
print([name for name in sys.modules if name.startswith(("sim.tracer", "CoolProp"))])
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr
