from dataclasses import replace
from random import Random

import pytest

from sim.world.as_built import IDEAL, as_built, rough
from tests.tracker.pointing.support import (
    KUALA_LUMPUR,
    LAS_VEGAS,
    SEASONS,
    new_store,
    shifted,
    sightings,
    sun_day,
    true_p95_deg,
)
from tracker.pointing.calibration import calibrate
from tracker.pointing.fit import RefusalError, fit
from tracker.settings.pointing import Terms
from tracker.sky.geometry import Pose

SITES = pytest.mark.parametrize("site", [KUALA_LUMPUR, LAS_VEGAS], ids=["kl", "vegas"])
MOUNT = as_built(0)
DAY, NEXT_DAY = sun_day(LAS_VEGAS, 6, 21, 180), sun_day(LAS_VEGAS, 6, 22, 180)
SEEN = sightings(MOUNT, DAY)


def fitted(seen, site=LAS_VEGAS, **start):
    return fit(seen, Terms(**start), Terms(), site.latitude_deg)


@SITES
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow
def test_one_day_serves_the_next_and_three_seasons_serve_the_year(site, seed):
    mount = as_built(seed)
    days = [sightings(mount, sun_day(site, *date), seed * 12 + date[0]) for date in SEASONS]
    for (month, day), seen in zip(SEASONS, days, strict=True):
        tomorrow = sun_day(site, month, day + 1, 300)
        assert true_p95_deg(mount, Terms(), tomorrow) > 0.5
        assert true_p95_deg(mount, fitted(seen, site)[0], tomorrow) < 0.015
    terms, _ = fitted([sighting for day in days for sighting in day], site)
    for month in range(1, 13):
        assert true_p95_deg(mount, terms, sun_day(site, month, 15, 600)) < 0.003


@SITES
@pytest.mark.parametrize("seed", range(4))
def test_a_dozen_marks_with_one_slip_are_enough(site, seed):
    month, day = SEASONS[seed % 3]
    mount, path = as_built(seed), sun_day(site, month, day)
    marks = sightings(mount, path[:: len(path) // 12 + 1], seed, 0.02, "operator")
    marks[5] = shifted(marks[5], 0.5)
    terms, report = fitted(marks, site)
    assert (report.outliers, report.sightings) == (1, {"operator": 11})
    assert true_p95_deg(mount, terms, sun_day(site, month, day + 1, 300)) < 0.05


def test_more_seasons_free_more_terms_and_the_uncertainties_hold():
    days = [sightings(MOUNT, sun_day(LAS_VEGAS, *date), date[0]) for date in SEASONS]
    terms, winter = fitted(days[2], axis_skew_deg=0.02)
    assert "axis_skew_deg" not in winter.uncertainty_deg
    assert terms.axis_skew_deg == 0.02
    terms, year = fitted([sighting for day in days for sighting in day])
    assert len(winter.uncertainty_deg) < len(year.uncertainty_deg) == 10
    for name, true_deg in (
        ("collimation_deg", -MOUNT.squint_deg),
        ("axis_skew_deg", -MOUNT.trunnion_rise_deg),
        ("elevation_zero_deg", MOUNT.elevation.zero_deg),
    ):
        assert abs(getattr(terms, name) - true_deg) < 2 * year.uncertainty_deg[name] < 0.05


@pytest.mark.parametrize("bad", [slice(None, None, 5), slice(-30, None), slice(100, 140)])
@pytest.mark.parametrize("off_deg", [0.1, 20])
def test_outliers_are_rejected_singly_or_by_the_hour(bad, off_deg):
    seen = list(SEEN)
    seen[bad] = [shifted(sighting, off_deg) for sighting in seen[bad]]
    terms, report = fitted(seen)
    assert report.outliers == pytest.approx(len(seen[bad]), abs=1)
    assert true_p95_deg(MOUNT, terms, NEXT_DAY) < 0.01


def test_errors_shared_within_an_hour_show_in_the_held_out_figure():
    drifting = [shifted(s, Random(s.utc_s // 3600).gauss(0, 0.01)) for s in SEEN]
    _, report = fitted(drifting)
    assert report.held_out_rms_deg > 1.2 * report.fitted_rms_deg


def test_a_badly_built_mount_is_fitted_too():
    mount = replace(MOUNT, azimuth=replace(MOUNT.azimuth, zero_deg=8.0), squint_deg=1.0)
    assert true_p95_deg(mount, fitted(sightings(mount, DAY))[0], NEXT_DAY) < 0.01


def turned(sighting, azimuth_deg):
    return sighting._replace(encoders=Pose(azimuth_deg, sighting.encoders.elevation_deg))


@pytest.mark.parametrize(
    ("seen", "cause"),
    [
        ([], "Too few"),
        (SEEN[::35], "Too few"),
        (SEEN[:30], "Too few"),
        ([shifted(s, 0.3 * (i % 2)) for i, s in enumerate(SEEN)], "contradict"),
        ([shifted(s, 0.3 * (i % 5 < 2)) for i, s in enumerate(SEEN)], "contradict"),
        ([turned(s, -s.encoders.azimuth_deg) for s in SEEN], "contradict"),
        ([turned(s, s.encoders.azimuth_deg + 50) for s in SEEN], "azimuth_zero_deg = .* too large"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_the_model(tmp_path, seen, cause):
    store = new_store(tmp_path)
    store.add_sightings(seen)
    with pytest.raises(RefusalError, match=cause):
        calibrate(store, 0.0)
    assert [model.number for model in store.models()] == [store.active_number()] == [0]


def test_a_perfect_mount_keeps_its_perfect_model(tmp_path):
    store = new_store(tmp_path)
    store.add_sightings(sightings(IDEAL, DAY))
    assert not calibrate(store, 0.0).better
    assert store.active().terms == Terms()


def test_a_moved_mount_is_refused_until_the_time_of_the_move_is_given(tmp_path):
    store = new_store(tmp_path)
    for day in range(18, 22):
        store.add_sightings(sightings(MOUNT, sun_day(LAS_VEGAS, 6, day, 600), day))
    calibrate(store, 0.0)
    moved, path = as_built(1), sun_day(LAS_VEGAS, 6, 22, 600)
    store.add_sightings(sightings(moved, path))
    with pytest.raises(RefusalError, match=r"2027-06-22.* do not fit the earlier"):
        calibrate(store, 0.0)
    assert store.active_number() == 1
    calibrate(store, 0.0, since_utc_s=path[0][0])
    assert not calibrate(store, 0.0).better
    assert true_p95_deg(moved, store.active().terms, NEXT_DAY) < 0.01


@pytest.mark.parametrize("site", [KUALA_LUMPUR, LAS_VEGAS])
def test_errors_of_twice_a_turn_are_learnt_only_from_encoders_that_have_them(site):
    path = [each for season in SEASONS for each in sun_day(site, *season, 1800)]
    for mount in (rough(4), as_built(4)):
        terms, _ = fit(sightings(mount, path), Terms(), Terms(), site.latitude_deg)
        assert true_p95_deg(mount, terms, sun_day(site, 11, 1, 1800)) < 0.02
        assert bool(terms.azimuth_twice_sin_deg) == bool(mount.azimuth.oval_deg)
