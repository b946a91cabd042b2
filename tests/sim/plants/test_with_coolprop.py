"""Every test that needs CoolProp. It takes seconds to load, so they share one process."""

import numpy as np
import pytest
from scipy.integrate import trapezoid

from sim.plants import moist_air
from sim.plants.hybrid import CRITICAL_C, Hybrid
from sim.plants.settings import LinearPlant
from sim.plants.tower import RATED_MERKEL
from tests.sim.plants import figures
from tests.sim.plants.system_figures import REAL_CYCLE, best_real_hybrid, hybrid
from tests.support import ROOT

pytestmark = pytest.mark.xdist_group("coolprop")


@pytest.fixture
def coolprop():
    """Not imported at the top, where every process that collects the tests would load it."""
    from CoolProp import CoolProp

    return CoolProp


@pytest.fixture
def config(tmp_path):
    (file := tmp_path / "hybrid.toml").write_text('profile = "linear"\nplant.receiver = "hybrid"\n')
    return file


@pytest.mark.slow
def test_the_docs_table_is_what_the_code_computes():
    assert figures.table() in (ROOT / "docs" / "plants.md").read_text("utf-8")


@pytest.mark.parametrize("pressure_pa", [101_325, 80_000])
@pytest.mark.parametrize(("air_c", "humidity"), [(8, 0.7), (33, 0.6), (45, 0.05), (25, 1)])
def test_our_moist_air_is_coolprops(coolprop, air_c, humidity, pressure_pa):
    water, j_kg, wet_bulb_k = (
        coolprop.HAPropsSI(name, "T", air_c + 273.15, "R", humidity, "P", pressure_pa)
        for name in "WHB"
    )
    ours = moist_air.water_kg_kg(air_c, humidity, pressure_pa)
    assert ours == pytest.approx(water, rel=0.003)
    assert moist_air.enthalpy_j_kg(air_c, ours) == pytest.approx(j_kg, rel=0.005)
    wet_bulb_c = moist_air.wet_bulb_c(air_c, humidity, pressure_pa)
    assert wet_bulb_c == pytest.approx(wet_bulb_k - 273.15, abs=0.05)


def test_the_towers_merkel_number_is_the_integral_over_coolprops_air(coolprop):
    def saturated_j_kg(air_c):
        return coolprop.HAPropsSI("H", "T", air_c + 273.15, "R", 1, "P", 101_325)

    water_c = np.linspace(32, 37, 21)
    air_j_kg = saturated_j_kg(28) + 4186 * (water_c - 32)
    merkel = trapezoid(4186 / (saturated_j_kg(water_c) - air_j_kg), water_c)
    assert merkel == pytest.approx(RATED_MERKEL, rel=0.005)


@pytest.mark.parametrize(
    ("cell_c", "bar", "cycle", "overall"),
    [
        (40, 10.2, 4.52, 26.78),
        (60, 16.8, 9.19, 28.31),
        (80, 26.3, 12.54, 29.00),
        (90, 32.4, 13.71, 28.97),
    ],
)
def test_the_ideal_hybrid_is_as_estimated(cell_c, bar, cycle, overall):
    state = hybrid(cell_c)
    assert (state.boiler_bar, state.condenser_bar) == pytest.approx((bar, 6.65), abs=0.06)
    assert 100 * state.cycle_efficiency == pytest.approx(cycle, abs=0.2)
    assert 100 * state.overall_efficiency == pytest.approx(overall, abs=0.2)
    assert state.overall_efficiency > 0.25


def test_a_real_hybrid_is_no_better_than_cool_cells_and_keeps_energy():
    best = best_real_hybrid()
    assert best.overall_efficiency == pytest.approx(0.234, abs=0.002)
    assert best.overall_efficiency == pytest.approx(hybrid(40).efficiency, abs=0.002)
    assert best.cell_c == pytest.approx(70, abs=5)
    assert best.net_w == pytest.approx(best.overall_efficiency * best.absorbed_w)
    assert best.net_w + best.heat_w == pytest.approx(best.absorbed_w)


def test_the_hybrid_works_up_to_the_critical_point(coolprop):
    assert coolprop.PropsSI("Tcrit", "R134a") - 273.15 == pytest.approx(CRITICAL_C, abs=0.1)
    assert 0.1 < hybrid(CRITICAL_C - 0.001).cycle_efficiency < 0.2


def test_many_weathers_at_once_give_what_each_gives_alone():
    model, airs_c = Hybrid(LinearPlant(receiver="hybrid", **REAL_CYCLE)), [-30, 3.3, 21.7, 45]
    alone_w = [model.steady(900, air_c).net_w for air_c in airs_c]
    assert model.steady(900, airs_c).net_w == pytest.approx(alone_w, rel=1e-4)


def test_a_boiler_sweep_finds_the_best_that_does_not_trip(sunward, config):
    found = sunward(f"receiver --config {config} --air-c 25 --sweep boiler --json").json
    assert found["overall_efficiency"] == pytest.approx(0.2831, abs=0.002)
    assert 79.5 < found["best"]["cell_temp_c"] < 80
    assert "never built" in found["notes"][0]


@pytest.mark.slow
def test_the_hybrid_is_shown_and_plotted(sunward, config, tmp_path):
    page = tmp_path / "hybrid.html"
    result = sunward(f"receiver --config {config} --sweep dni --plot {page}")
    assert "Turbine" in result.out
    assert "never built" in page.read_text("utf-8")


def test_the_hybrids_yield_is_its_steady_state_until_the_air_is_too_hot(sunward, config, tmp_path):
    def two_hours(air_c):
        rows = [f"2027-06-21T{hour}:00Z,1000,{air_c},2" for hour in (11, 13)]
        (file := tmp_path / "day.csv").write_text(
            "\n".join(["time,dni,temp_air,wind_speed", *rows])
        )
        return sunward(f"yield --config {config} --weather {file} --json").json

    mild, state = two_hours(25), hybrid(60)
    assert (mild["net_kwh"], mild["heat_kwh"]) == pytest.approx(
        (state.net_w / 500, state.heat_w / 500), rel=1e-4
    )
    config.write_text(config.read_text() + "plant.boiler_c = 35")
    hot = two_hours(40)
    assert (hot["electric_kwh"], hot["overtemperature_hours"]) == (0, 2)
    assert "plant.boiler_c" in hot["notes"][-1]
