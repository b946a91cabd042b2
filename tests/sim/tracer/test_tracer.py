"""The tracer against the studies, against geometry, and against itself."""

from math import cos, pi, radians, sin, tan
from random import Random

import numpy as np
import pytest

from sim.facts import plant_budget
from sim.plants.cells import TRIPLE_JUNCTION, Wiring
from sim.plants.light import DARK, DEAD_ON
from sim.plants.optical_axis import sun_in_dish
from sim.tracer import spectrum
from sim.tracer.beam import above, beam
from sim.tracer.strings import best_load, matched_power
from sim.tracer.tables import LightTables, light_tables
from sim.tracer.trace import Tracer
from sim.tracer.tube import trace_tube
from tests.long_runs.campaign.hardware import described_plant
from tests.sim.plants.figures import Plant
from tests.sim.tracer.figures import TUBE, off_axis, optics_of, targets
from tests.support import DARK_FRACTION, Story

PROFILES = ("nipc", "dish", "linear", "microchannel", "custom")
ALL_FLAWS = {"slope_error_mrad": 1, "canting_error_mrad": 2, "shading": True, "blocking": True}


# The table of docs/plants.md needs them too, and one worker then computes them once.
@pytest.mark.xdist_group("coolprop")
def test_every_target_is_met_or_stands_as_a_disagreement():
    for target in targets():
        if target.within is None:
            assert "**" in target.note
            continue
        for text, ours in zip(target.wanted.split(", "), target.ours, strict=True):
            allowed = target.within * (float(text) if target.relative else 1)
            rounding = 0.5 * 10 ** -len(text.partition(".")[2]) if target.relative else 0
            assert abs(ours - float(text)) <= max(allowed, rounding), target.row


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("flaws", [{}, ALL_FLAWS])
def test_the_light_on_the_mirrors_is_all_accounted_for(profile, flaws):
    optics, error_deg = optics_of(profile, **flaws), 7
    tracer, sun = Tracer(optics), above(error_deg)
    mirror, to_sun = tracer.mirror, off_axis(error_deg, 0)
    if profile == "custom":
        caught_m2 = pi * mirror.radius_m**2 * to_sun[2]
    else:
        caught_m2 = np.prod(mirror.size_m) * np.dot(to_sun, mirror.normals).sum()
    batches = list(tracer.trace(sun, 20_000))
    landed_m2 = sum(each.power_m2.sum() for each in batches)
    lost_m2 = sum(each.shaded_m2 + each.blocked_m2 + each.astray_m2 for each in batches)
    assert landed_m2 + lost_m2 == pytest.approx(caught_m2, rel=0.001)
    assert (lost_m2 > 0) == bool(flaws)


@pytest.mark.parametrize("profile", PROFILES)
def test_a_flux_map_holds_the_light_that_lands(profile):
    tracer, sun = Tracer(optics_of(profile)), above(1)
    window = beam(tracer, sun, 40).window
    window = window._replace(size_m=tuple(1.3 * each for each in window.size_m))
    mapped_m2 = tracer.suns(sun, window, 100 if profile == "custom" else 2000).mean()
    landed_m2 = sum(each.power_m2.sum() for each in tracer.trace(sun, 20_000))
    assert mapped_m2 * np.prod(window.size_m) == pytest.approx(landed_m2, rel=0.001)


def test_a_perfect_paraboloid_reaches_the_flux_that_theory_gives():
    tracer = Tracer(optics_of("custom")._replace(image_m=(0, 0)))
    centre = beam(tracer, (0, 0)).window._replace(size_m=(0.004, 0.004), middle_m=(0, 0))
    rim_rad = 2 * np.arctan(tracer.mirror.radius_m / (2 * tracer.mirror.focus_m))
    theory = (sin(rim_rad) / 0.00465) ** 2
    assert tracer.suns((0, 0), centre, 200_000)[0, 0] == pytest.approx(theory, rel=0.02)


def test_the_receiver_shades_as_much_mirror_as_it_is_large():
    optics = optics_of("custom", shading=True, cells_m=0.3)
    shaded_m2 = sum(each.shaded_m2 for each in Tracer(optics).trace((0, 0), 50_000))
    assert shaded_m2 == pytest.approx(0.3**2, rel=0.02)


def test_the_tube_loses_no_light():
    passage = trace_tube(TUBE, spectrum.sunlight())
    on_plate = passage.on_plate.mean() * TUBE.plate_width_m / 0.06
    assert on_plate + sum(passage[1:]) == pytest.approx(1, abs=1e-6)


def own_plants():
    for seed in range(6):
        random = Random(seed)
        flaws = {"slope_error_mrad": random.choice([0, 3])}
        yield optics_of("custom", **described_plant(random), **flaws)


@pytest.mark.parametrize(
    "optics",
    [
        *(optics_of(name) for name in ("nipc", "dish", "microchannel")),
        optics_of("nipc", focal_m=0.8, mirror_m=0.15),
        optics_of("nipc", **ALL_FLAWS),
        optics_of("dish", canting_error_mrad=3),
        *own_plants(),
    ],
)
def test_the_dark_angles_of_the_budget_are_dark_when_traced(optics):
    tables, corner_tan = LightTables(Tracer(optics)), tan(radians(optics.dark_deg))
    suns = [(corner_tan * sin(bearing), corner_tan * cos(bearing)) for bearing in (0.4, 0.8, 1.2)]
    for sun in (*suns, above(optics.dark_by_elevation_deg)):
        assert tables.traced(sun).on_cells < DARK_FRACTION
    # They are not needlessly wide.
    assert tables.traced(above(0.6 * optics.dark_by_elevation_deg)).on_cells > 0


@pytest.mark.parametrize("profile", PROFILES)
def test_the_tables_give_what_the_tracer_does(profile):
    optics, random = optics_of(profile), Random(profile)
    tables = light_tables(optics)
    assert tables.light((0, 0, 1)) == DEAD_ON
    assert tables.light(off_axis(120, 0)) == tables.light(off_axis(10, 0)) == DARK
    for _ in range(8):
        seen = off_axis(random.uniform(0, optics.dark_deg), random.uniform(0, 360))
        traced = tables.traced((seen[0] / seen[2], seen[1] / seen[2]))
        assert tables.light(seen).on_cells == pytest.approx(traced.on_cells, abs=0.02)
        assert tables.light(seen).power == pytest.approx(traced.power, abs=0.04)


@pytest.mark.parametrize("profile", PROFILES)
def test_the_dashboards_image_moves_as_the_traced_one_does(profile):
    optics = optics_of(profile)
    drawn_m = optics.shift_m_per_tan * tan(radians(2))
    assert beam(Tracer(optics), above(2)).shift_m == pytest.approx(drawn_m, rel=0.03)


def test_elevation_takes_the_light_off_a_line_and_azimuth_slides_it_along():
    optics, on_the_horizon = optics_of("linear"), (0.0, 1.0, 0.0)

    def light(azimuth_deg, elevation_deg):
        seen = sun_in_dish(azimuth_deg, elevation_deg, on_the_horizon)
        return light_tables(optics).light(seen)

    assert light(0, 1.55).on_cells > 0 == light(0, optics.dark_deg).on_cells
    # At 45° the light falls 0.5 m along a 1 m row, and slants.
    assert light(45, 0)[:3] == pytest.approx((0.5 * 0.707, 0.5 * 0.707, 0.707), rel=0.04)
    assert light(62, 0).on_cells > DARK_FRACTION > light(optics.line_half_length_deg, 0).on_cells
    assert light(180, 0).on_cells == 0


@pytest.mark.parametrize(
    ("strings", "bypassed", "share"),
    [(1, False, 0), (1, True, 0.71), (2, False, 0.5), (4, False, 0.75)],
)
def test_what_one_dark_cell_of_four_costs(strings, bypassed, share):
    wiring = Wiring(TRIPLE_JUNCTION, 4, strings, bypassed)
    full = matched_power(np.ones(4), TRIPLE_JUNCTION)
    assert best_load(np.ones(4), wiring).power == pytest.approx(full, rel=0.002)
    assert best_load(np.array([1, 1, 1, 0.0]), wiring).power / full == pytest.approx(
        share, abs=0.01
    )


def test_in_the_simulator_an_error_costs_a_series_string_more_than_it_costs_light():
    shares = {}
    for bypassed in (True, False):
        story = Story.tracking(
            sensors={"sun": False}, plant={"cells": 100, "bypass_diodes": bypassed}
        )
        receiver = story.world.receiver
        full_w = receiver.electric_w
        story.world.elevation.step(round(0.5 * story.settings.elevation.steps_per_deg))
        story.world.advance_to(story.world.elapsed_s + 0.01)
        assert receiver.on_cell_fraction == pytest.approx(0.867, abs=0.02)
        shares[bypassed] = receiver.electric_w / full_w
    assert shares == pytest.approx({True: 0.79, False: 0.04}, abs=0.03)


@pytest.mark.parametrize("bypassed", [True, False])
def test_the_budget_counts_the_heat_of_a_cell_that_its_string_holds_back(bypassed):
    plant, above_k = Plant("nipc", cells=100, bypass_diodes=bypassed), []
    for error_deg in np.arange(0, 4, 0.2):
        receiver = plant.lit(70.0, off_axis(error_deg, 40))
        receiver.advance(0.01, 1100, 70.0, 2.0, plant.flow_l_min, True, False)
        above_k.append(receiver.cell_c - receiver.sensed_c[0])
    counted_k = plant_budget(plant.settings).heat.held_back_k
    assert (
        0.7 * counted_k
        < max(above_k) - plant.settings.receiver.cell_above_sensor_k
        < counted_k + 0.05
    )
