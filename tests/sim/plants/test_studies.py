"""The models against the published figures."""

import numpy as np
import pytest

from sim.plants.linear import MEASURED_M2_K_W
from sim.plants.microchannel import LID_M
from sim.plants.nipc import radiator_theory_w
from tests.sim.plants import figures
from tests.sim.plants.figures import Plant, microchannel


def test_the_nipc_radiator_and_block_follow_from_their_correlations():
    convection_w, radiation_w = radiator_theory_w(50, 35)
    assert convection_w == pytest.approx(2640, rel=0.1)
    assert convection_w + radiation_w == pytest.approx(3000, rel=0.1)
    assert figures.nipc_block_c("theory") - 30 == pytest.approx(20, rel=0.1)


def test_the_nipc_settles_as_it_did_on_site():
    assert 47 < Plant("nipc").steady(2525 / figures.NIPC_M2, 33).sensor_c < 51
    assert 12 < figures.nipc_settling_min() < 16


def test_the_nipc_radiator_has_its_capacity_and_its_duty():
    capacity_w = [sum(radiator_theory_w(35 + above_k, 35)) for above_k in (5, 20)]
    assert capacity_w == pytest.approx([1000, 4000], rel=0.1)
    assert Plant("nipc").steady(950, 33).heat_w == pytest.approx(2370, rel=0.03)


def test_the_dish_gives_the_mean_and_the_spread_of_its_measurements():
    mean_w, spread_w = figures.dish_on_site_w()
    assert mean_w == pytest.approx(321.47, rel=0.04)
    assert spread_w == pytest.approx(88.97, rel=0.1)
    assert 2000 < Plant("dish").model.film_w_m2_k(0.625) < 3600


def test_the_dish_gives_the_measured_power():
    dni_w_m2 = np.arange(600, 1001, 50)
    assert Plant("dish").steady(dni_w_m2).electric_w == pytest.approx(
        0.4 * dni_w_m2 - 7.3, rel=0.06
    )


@pytest.mark.parametrize("coolant", ["isopropyl-alcohol", "ethyl-acetate", "silicone-oil"])
@pytest.mark.parametrize("options", [{}, {"flow_kg_s": 0.625, "inlet_c": 30}])
def test_water_is_the_best_coolant(coolant, options):
    water, other = (Plant("dish", coolant=name).steady(**options) for name in ("water", coolant))
    assert water.cell_c < other.cell_c
    assert water.net_w > other.net_w


@pytest.mark.parametrize("height_mm", [7, 17, 27])
def test_the_line_focus_gives_30_w(height_mm):
    assert Plant("linear", channel_height_mm=height_mm).steady().net_w == pytest.approx(30, rel=0.1)


@pytest.mark.parametrize(("reynolds", "m2_k_w"), MEASURED_M2_K_W.items())
def test_the_built_channel_has_its_measured_resistance(reynolds, m2_k_w):
    state = Plant("linear", reynolds=reynolds).steady()
    assert (state.sensor_c - state.inlet_c) / (state.heat_w / 0.01) == pytest.approx(m2_k_w)


def test_pumping_is_poiseuilles_for_a_square_channel():
    plant = Plant("linear", channel_height_mm=7)
    m3_s = plant.model.flow_kg_s / 998
    assert plant.steady().pump_w == pytest.approx(28.45 * 0.001002 * m3_s**2 / 0.007**4, rel=0.01)


@pytest.mark.parametrize("reynolds", [100, 150, 250, 400, 700, 1000])
def test_the_microchannel_cell_is_within_2_k_of_the_nearest_row(reynolds):
    published_c = figures.MICROCHANNEL_C[100 if reynolds < 200 else 400]
    ours_c = [microchannel(suns, reynolds).cell_c for suns in figures.MICROCHANNEL_SUNS]
    assert ours_c == pytest.approx(published_c, abs=2)


def test_the_microchannel_has_the_studys_fins_and_thickness():
    fins_um = [1e6 * figures.microchannel_fin_m(count) for count in (26, 52, 78, 104)]
    assert fins_um == pytest.approx([4182, 1736, 921, 513], abs=1)
    plant = Plant("microchannel").settings.plant
    assert plant.base_mm + plant.channel_height_mm + 1000 * LID_M == pytest.approx(1.877, abs=0.001)


def test_more_flow_and_more_channels_cool_the_microchannel_cell():
    by_flow = [microchannel(10, reynolds).cell_c for reynolds in (100, 250, 400, 1000)]
    by_count = [microchannel(10, 100, channels=count).cell_c for count in (26, 52, 78, 104)]
    assert (np.diff(by_flow) < 0).all()
    assert (np.diff(by_count) < 0).all()
