import math
import subprocess
import sys
from random import Random

import katpoint
import pytest

from sim.plants import optical_axis
from sim.world.as_built import IDEAL, as_built
from tests.tracker.pointing.support import dead_on, vector
from tracker.pointing.model import PointingModel
from tracker.settings.pointing import PointingSettings, Terms
from tracker.sky.geometry import Pose

SKY = [Pose(a, e) for a in range(-120, 301, 35) for e in (0, 15, 40, 65, 79.9)]
KATPOINT = {
    "base_phi_deg": ("P1", -1),
    "base_lambda_deg": ("P6", -1),
    "base_zeta_deg": ("P5", 1),
    "azimuth_zero_deg": ("P1", 1),
    "elevation_zero_deg": ("P7", 1),
    "collimation_deg": ("P4", 1),
    "axis_skew_deg": ("P3", -1),
    "sag_deg": ("P8", 1),
    "azimuth_eccentricity_sin_deg": ("P14", 1),
    "azimuth_eccentricity_cos_deg": ("P13", 1),
    "elevation_eccentricity_sin_deg": ("P11", 1),
    "elevation_eccentricity_cos_deg": ("P8", 1),
    "azimuth_twice_sin_deg": ("P18", 1),
    "azimuth_twice_cos_deg": ("P17", 1),
}


def apart_deg(one, other):
    return math.degrees(math.dist(vector(one), vector(other)))


def random_terms(seed, size_deg, names=Terms.model_fields):
    random = Random(seed)
    return Terms(**{name: random.uniform(-size_deg, size_deg) for name in names})


@pytest.mark.parametrize(
    "terms",
    [Terms(**{name: 0.1}) for name in KATPOINT]
    + [random_terms(seed, 0.05, KATPOINT) for seed in range(10)],
)
def test_small_terms_agree_with_katpoint_below_80_degrees(terms):
    theirs, ours = katpoint.PointingModel(), PointingModel(terms)
    for name, (key, sign) in KATPOINT.items():
        theirs[key] += sign * math.radians(getattr(terms, name))
    for sky in SKY:
        expected = map(math.degrees, theirs.apply(*map(math.radians, sky)))
        assert apart_deg(ours.to_encoders(sky), expected) < 0.002


@pytest.mark.parametrize("terms", [Terms(), *(random_terms(seed, 1.0) for seed in range(5))])
@pytest.mark.parametrize("over", [False, True])
def test_both_solutions_lead_back_to_the_sky_and_keep_the_turn(terms, over):
    model = PointingModel(terms)
    for sky in SKY:
        encoders = model.to_encoders(sky, over)
        assert apart_deg(model.to_sky(encoders), sky) < 1e-4
        assert (encoders.elevation_deg > 90) == over
        assert abs(encoders.azimuth_deg - sky.azimuth_deg - 180 * over) < 30


@pytest.mark.parametrize("over", [False, True])
@pytest.mark.parametrize("from_zenith_deg", [0, 0.03, 0.0799, 0.0801, 0.2])
@pytest.mark.parametrize("sign", [-1, 1])
def test_in_the_blind_spot_the_nearest_pose_is_given(over, from_zenith_deg, sign):
    model = PointingModel(Terms(collimation_deg=sign * 0.05, axis_skew_deg=sign * 0.03))
    sky = Pose(70, 90 - from_zenith_deg)
    missed_deg = apart_deg(model.to_sky(model.to_encoders(sky, over)), sky)
    assert missed_deg == pytest.approx(max(0, 0.08 - from_zenith_deg), abs=1e-6)


def test_an_unknown_angle_stays_unknown():
    model, unknown = PointingModel(random_terms(0, 0.1)), Pose(math.nan, math.nan)
    assert all(map(math.isnan, (*model.to_sky(unknown), *model.to_encoders(unknown))))


@pytest.mark.parametrize("seed", range(10))
def test_the_simulated_mount_typed_in_as_terms_points_true(seed):
    mount = as_built(seed)
    _, base_north, base_up = mount.base
    waves = {}
    for name in ("azimuth", "elevation"):
        axis = getattr(mount, name)
        phase = math.radians(axis.eccentricity_phase_deg)
        waves[f"{name}_zero_deg"] = axis.zero_deg
        waves[f"{name}_eccentricity_sin_deg"] = axis.eccentricity_deg * math.cos(phase)
        waves[f"{name}_eccentricity_cos_deg"] = -axis.eccentricity_deg * math.sin(phase)
    typed = PointingSettings(
        base_phi_deg=math.degrees(base_north[0]),
        base_lambda_deg=-math.degrees(base_up[0]),
        base_zeta_deg=math.degrees(base_up[1]),
        collimation_deg=-mount.squint_deg,
        axis_skew_deg=-mount.trunnion_rise_deg,
        sag_deg=mount.droop_deg,
        **waves,
    )
    model = PointingModel(typed.terms)
    for azimuth_deg, elevation_deg in [*SKY, (10, 89.95), (200, 90), (300, 92)]:
        read = Pose(
            mount.azimuth.encoder_deg(azimuth_deg), mount.elevation.encoder_deg(elevation_deg)
        )
        assert apart_deg(model.to_sky(read), mount.on_sky_deg(azimuth_deg, elevation_deg)) < 0.002


def test_the_ideal_mount_has_no_errors():
    sun = vector((130, 50))
    for shafts in [*SKY, (20, 91)]:
        assert IDEAL.sun_in_dish(*shafts, sun) == pytest.approx(
            optical_axis.sun_in_dish(*shafts, sun)
        )
        assert apart_deg(IDEAL.on_sky_deg(*shafts), shafts) < 1e-9


def test_seeds_repeat_and_vary_signs_and_sizes():
    assert as_built(3) == as_built(3)
    mounts = [as_built(seed) for seed in range(50)]
    for nominal, values in (
        (1.0, [m.azimuth.zero_deg for m in mounts]),
        (0.15, [m.elevation.zero_deg for m in mounts]),
        (0.3, [math.degrees(m.base[2][1]) for m in mounts]),
        (0.05, [m.squint_deg for m in mounts]),
    ):
        assert all(0.699 < abs(value) / nominal < 1.301 for value in values)
        assert min(values) < -nominal < nominal < max(values)
    assert all(0.07 <= m.elevation.backlash_deg <= 0.13 for m in mounts)
    assert all(0.014 <= m.rocking_rms_deg(10) <= 0.026 for m in mounts)


def test_rocking_right_and_up_leaves_the_sun_left_and_low():
    mount, sun = as_built(1), Pose(100, 60)
    right, upward, _ = mount.sun_in_dish(*dead_on(mount, sun), vector(sun), 0.02, 0.01)
    assert (math.degrees(right), math.degrees(upward)) == pytest.approx((-0.02, -0.01), abs=1e-5)


def test_the_model_and_its_store_load_without_numpy():
    code = (
        "import sys, tracker.pointing.model, tracker.pointing.calibration;"
        "print('numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
