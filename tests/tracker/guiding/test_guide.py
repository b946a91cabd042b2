"""The guide's states, its trust in the sensor, and its searches and scans."""

import math

import pytest

from tests.tracker.guiding.guided import UTC_S, Guided

NAN = math.nan
ADVICE = "Clean it, check its seat and the axes' zeros, then send track to try it again."
TOO_MUCH = f"The sun sensor has asked for too much correction. {ADVICE}"
BLIND = f"The sun sensor does not see the sun, so the dish points without it. {ADVICE}"
METER = {"sensors": {"power": "a meter"}, "guiding": {"scan_every_min": 30}}


def near(*offset):
    return pytest.approx(offset, abs=0.01)


def locked(*sun_deg, **options):
    its = Guided(sun_deg or (0, 0), **options)
    assert its.until("locked", 10)
    return its


def test_it_looks_converges_and_locks():
    its = Guided((0.3, -0.4))
    seen = [(its.run(n).guide.state, its.guide.mode) for n in (2, 1, 2, 1)]
    assert seen == [
        ("looking", "holding"),
        *[("converging", "guiding")] * 2,
        ("locked", "guiding"),
    ]
    assert (its.trim_deg, its.guide.lost, its.guide.trust.warning) == (near(0.3, -0.4), False, "")


def test_the_snapshot_has_the_sensors_error_only_while_that_guides():
    its = Guided((0.3, -0.4))
    assert its.guide.snapshot(True, 0.7) == ("holding", 0.7, (0, 0), 0, True, "better", None)
    its.run(3).guide.light.seen = True
    assert its.trim_deg == near(0.3, -0.4)
    now = its.guide.snapshot(True, 0.7)
    assert (now.error_deg, now.trim_deg, now.light_seen) == (
        pytest.approx(0.5),
        near(0.3, -0.4),
        True,
    )
    assert math.isnan(its.guide.snapshot(False, 0.7).error_deg)


def test_only_while_it_converges_within_the_sensors_view_is_it_closing_in():
    its = Guided((1.5, 0))
    assert not its.guide.closing_in(1.5)
    assert [its.run(3).guide.closing_in(2.99), its.guide.closing_in(3)] == [True, False]


def test_without_a_sensor_it_holds_and_suspects_nothing():
    guide = Guided((1, 0), sensor=False, suspect=True).run(200).guide
    assert (guide.state, guide.mode, guide.lost, guide.trust.warning) == (
        "holding",
        "none",
        False,
        "",
    )


@pytest.mark.parametrize(("every_s", "updates"), [(0.49, 3), (0.4899, 5), (0.1, 11)])
def test_it_looks_twice_a_second(every_s, updates):
    its = Guided()
    its.now_s = 0.0
    assert its.run(updates - 1, every_s=every_s).guide.state == "looking"
    assert its.run(1, every_s=every_s).guide.state == "locked"


def test_a_window_begins_again_after_a_glimpse_off_the_target_or_in_the_dark():
    assert Guided().run(2).run(1, on_target=False).until("locked") == 3
    its = Guided().run(2)
    its.signal = 0
    assert its.run(1).guide.state == "holding"
    its.signal = 1000
    assert its.until("locked") == 3


def test_changing_light_holds_the_trim():
    its = locked().sees(0.1, 0).run(5)
    its.signal = 900
    assert (its.run(4).guide.state, its.run(1).guide.state) == ("locked", "holding")
    assert its.trim_deg == (0, 0)


def test_a_dish_that_stands_off_its_target_is_no_error_of_the_mount():
    its = Guided((0.03, 0.02))
    its.behind_deg = 0.1
    assert its.run(3).trim_deg == pytest.approx((0.03, 0.02), abs=1e-3)


@pytest.mark.parametrize(("rough_deg", "state"), [(0, "disbelieved"), (0.1, "locked")])
def test_rough_angles_excuse_a_larger_jump(rough_deg, state):
    its = locked().sees(0.2, 0)
    its.rough_deg = rough_deg
    assert its.run(10).guide.state == state


@pytest.mark.parametrize(("cloud", "state"), [(True, "converging"), (False, "disbelieved")])
def test_a_lock_that_was_made_as_a_cloud_left_gives_way(cloud, state):
    its = Guided((1, 0))
    its.signal = 0
    its.run(cloud).signal = 1000
    assert its.run(6).sees(1, 0.5).run(10).guide.state == state


@pytest.mark.parametrize(
    ("options", "most_deg"),
    [({}, 2), ({"suspect": True}, 2), ({"calibrated": True}, 0.6),
     ({"calibrated": True, "suspect": True}, 0.12)],
)  # fmt: skip
def test_the_limit_is_tighter_after_a_calibration_and_under_suspicion(options, most_deg):
    assert Guided((most_deg - 0.005, 0), **options).run(3).guide.state == "converging"
    assert Guided((most_deg + 0.005, 0), **options).run(3).guide.state == "disbelieved"


@pytest.mark.parametrize(("right_deg", "believed"), [(0.8, True), (0.9, False)])
def test_a_suspect_sensor_may_not_enlarge_the_trim_of_a_calibrated_dish(right_deg, believed):
    its = Guided((right_deg, 0), calibrated=True, suspect=True)
    its.guide.nudge(its.locator.aim, (0.25, 0), its.now_s)
    its.guide.trim.earn()
    its.guide.nudge(its.locator.aim, (0.6, 0), its.now_s)
    assert (its.run(3).guide.state != "disbelieved") == believed


def test_a_locked_guide_records_each_error_and_a_sighting_each_minute():
    its = locked().sees(0.003, 0.004)
    assert (its.run(9).errors, its.sightings) == ([], [])
    assert its.run(1).errors == [pytest.approx((UTC_S, 0.005, 4, 900))]
    ((_, sun, axes, source),) = its.sightings
    assert (sun, axes, source) == (its.locator.sun, near(*sun), "sensor")
    assert (len(its.run(119).sightings), len(its.run(1).sightings)) == (1, 2)


@pytest.mark.parametrize("channels", [{}, {"wind": type("Dead", (), {"valid": False, "value": 4})}])
def test_an_error_is_recorded_without_a_wind_reading(channels):
    its = locked()
    its.interlocks.channels = channels
    assert math.isnan(its.run(10).errors[0][2])


@pytest.mark.parametrize(
    ("right_deg", "options", "counts"),
    [(0.019, {}, (1, 1)), (0.021, {}, (1, 0)), (0, {"suspect": True}, (0, 0))],
)
def test_no_sighting_comes_from_a_trim_on_its_way_or_a_suspect_sensor(right_deg, options, counts):
    its = locked(**options).sees(right_deg, 0).run(10)
    assert (len(its.errors), len(its.sightings)) == counts


def disputed():
    its = locked().run(10).sees(0.5, 0)
    its.until("disbelieved")
    assert (its.run(119).guide.trust.warning, its.run(1).guide.trust.warning) == ("", TOO_MUCH)
    return its


@pytest.mark.parametrize(
    ("right_deg", "rough_deg", "trust"),
    [(0.119, 0, "sound"), (0.121, 0, "suspect"), (0.21, 0.1, "sound")],
)
def test_a_dispute_ends_when_the_sensor_agrees_with_the_held_trim(right_deg, rough_deg, trust):
    its = disputed().sees(right_deg, 0)
    its.rough_deg = rough_deg
    assert its.run(10).guide.trust.state == trust


def test_once_the_held_trim_is_gone_only_the_track_command_ends_the_suspicion():
    its = disputed()
    its.guide.trim.clear()
    assert its.sees(0.02, 0).run(40).guide.trust.warning == TOO_MUCH
    its.sees(0.7, 0).run(110).guide.believe_afresh()
    assert (its.run(20).guide.trust.warning, its.trim_deg) == ("", near(0.7, 0))


@pytest.mark.parametrize(("dni_w_m2", "warning"), [(300, BLIND), (299, ""), (NAN, "")])
def test_a_sensor_that_is_blind_in_sunshine_is_named_after_a_minute(dni_w_m2, warning):
    its = locked().run(10)
    its.signal, its.interlocks.dni_w_m2 = 0, dni_w_m2
    assert (its.run(120).guide.trust.warning, its.run(1).guide.trust.warning) == ("", warning)
    its.guide.rest()
    assert (its.guide.trust.warning, its.run(120).guide.trust.warning) == ("", "")


@pytest.mark.parametrize(
    ("options", "after_s", "lit", "lost"),
    [({}, 3599.5, False, False), ({}, 3600, False, True), ({}, 3600, True, False),
     ({"suspect": True}, 1, False, True)],
)  # fmt: skip
def test_the_sun_is_lost_unless_a_second_witness_blames_the_sensor(options, after_s, lit, lost):
    its = locked(**options).run(10)
    its.signal, its.lit = 0, lit
    assert its.run(1, every_s=after_s).guide.lost is lost


def test_a_sun_out_of_view_is_searched_for_after_twenty_seconds():
    its = Guided((4.5, -1))
    assert (its.until("searching"), its.guide.mode, its.guide.offset) == (41, "searching", (0, 0))
    assert its.run(9, on_target=False).run(3).guide.offset == (0, 0)
    first = its.run(1).guide.offset
    assert (first != (0, 0), its.run(3).guide.offset) == (True, first)
    its.until("holding")
    assert its.events == [("note", "The search found the sun +4.50° to the right, -1.00° up.")]
    assert (its.guide.offset, its.guide.lost, its.sightings) == (None, False, [])
    assert (its.trim_deg, its.guide.trim.earned_deg) == (
        near(4.5, -1),
        pytest.approx(4.61, abs=0.01),
    )
    assert its.until("locked") == 3


def test_a_search_that_fails_comes_again_after_half_an_hour_or_the_track_command():
    its = Guided((20, 0), guiding={"search_deg": 1})
    its.until("searching")
    searched = its.until("holding")
    assert (its.events, its.trim_deg) == ([("note", "The search did not find the sun.")], (0, 0))
    its.now_s += 1700
    assert searched + its.until("searching") == 200
    its.until("holding")
    its.guide.believe_afresh()
    assert its.until("searching") == 41
    assert Guided((20, 0), guiding={"search_deg": 0}).until("searching", 100) is None


def test_the_track_command_forgets_that_the_sensor_had_agreed():
    its = locked().run(10)
    its.guide.believe_afresh()
    assert its.sees(20, 0).run(1).guide.lost


@pytest.mark.parametrize(
    ("guiding", "reach_deg"), [({}, 9), ({"search_deg": 0, "trim_max_deg": 5}, 5)]
)
def test_no_search_takes_the_trim_beyond_its_reach(guiding, reach_deg):
    assert Guided(guiding=guiding).guide.reach_deg == reach_deg
    its = Guided((9.5, 0))
    its.guide.nudge(its.locator.aim, (5, 0), its.now_s)
    its.until("searching")
    its.until("holding")
    assert its.events == [("note", "The search did not find the sun.")]


@pytest.mark.parametrize("dni_w_m2", [300, NAN])
def test_a_scan_comes_by_itself_and_gives_a_sighting(dni_w_m2):
    its = Guided((0.4, -0.2), sensor=False, **METER)
    its.interlocks.dni_w_m2 = dni_w_m2
    its.guide._meters.power = power = type("Meter", (), {"valid": True})()
    type(power).value = property(lambda _: max(0, 3 - max(map(abs, its._off_deg))))
    assert (its.run(1).guide.mode, its.guide.offset) == (
        "scanning",
        (-0.75 * its.settings.receiver.dark_deg, 0),
    )
    scanned = its.until("holding")
    assert its.events == [("note", "The scan found the sun +0.40° to the right, -0.20° up.")]
    assert [sighting.source for sighting in its.sightings] == ["scan"]
    its.now_s += 1600
    assert scanned + its.until("scanning") == 400


def test_a_thin_cloud_changes_no_scan():
    its = Guided((0.4, -0.2), sensor=False, **METER).run(20)
    its.interlocks.dni_w_m2 = 400
    its.until("holding")
    assert its.trim_deg == near(0.4, -0.2)


@pytest.mark.parametrize(("valid", "dni_w_m2"), [(False, 900), (True, 299)])
def test_a_scan_without_power_or_sun_finds_nothing(valid, dni_w_m2):
    its = Guided(sensor=False, **METER).run(20)
    its.power.valid, its.interlocks.dni_w_m2 = valid, dni_w_m2
    its.until("holding")
    assert its.events == [("note", "The scan did not find the sun.")]


@pytest.mark.parametrize(
    ("tables", "dni_w_m2"),
    [(METER, 299), ({"guiding": METER["guiding"]}, 900), ({"sensors": METER["sensors"]}, 900)],
)
def test_a_scan_needs_the_sun_a_meter_and_its_setting(tables, dni_w_m2):
    its = Guided(sensor=False, **tables)
    its.interlocks.dni_w_m2 = dni_w_m2
    assert its.run(3).guide.state == "holding"


def test_no_scan_comes_while_the_sensor_guides():
    its = Guided(**METER)
    its.interlocks.dni_w_m2 = 299
    its.run(3).interlocks.dni_w_m2 = 900
    assert its.run(5).guide.state == "locked"


@pytest.mark.parametrize(("after_s", "kept"), [(3 * 3600, True), (3 * 3600 + 1, False)])
def test_a_trim_is_dropped_if_tracking_begins_three_hours_after_it(after_s, kept):
    guided, nudged = locked(1, 0), Guided(sensor=False)
    nudged.guide.nudge(nudged.locator.aim, (1, 0), nudged.now_s)
    for its in (guided, nudged):
        its.guide.begin(its.now_s + after_s)
        assert its.trim_deg == near(int(kept), 0)


@pytest.mark.parametrize(
    ("after_s", "suspect", "recalled"),
    [(3 * 3600, False, False), (3 * 3600 + 1, False, True), (3 * 3600 + 1, True, False)],
)
def test_in_long_dim_light_a_sound_sensors_earlier_trim_is_recalled(after_s, suspect, recalled):
    its = locked(1, 0, suspect=suspect)
    its.locator.clear_trim()
    its.signal = 0
    assert its.run(1, every_s=after_s).trim_deg == pytest.approx((int(recalled), 0), abs=0.02)


def test_what_a_search_has_found_is_kept_and_shown():
    its = Guided((4.5, -1))
    its.interlocks.temperature.coolant = None
    its.until("searching")
    its.until("holding")
    its.guide.begin(its.now_s + 60)
    assert its.trim_deg == near(4.5, -1)
    its.power.value = 0.0
    its.guide.light.check(True, False, 40, its.now_s + 61)
    assert list(its.guide.light.warnings) == ["far-off"]


def test_where_the_dish_stands_beside_its_target_is_not_trimmed():
    its = Guided()
    pose = its.locator.aim._replace(azimuth_deg=its.locator.aim[0] - 0.1)
    its._off_deg = (0.1 * math.cos(math.radians(pose[1])), 0)
    for _ in range(3):
        its.now_s += 0.5
        its.guide.update(pose, True, 0, its.now_s)
    assert (its.guide.state, its.trim_deg) == ("locked", near(0, 0))
