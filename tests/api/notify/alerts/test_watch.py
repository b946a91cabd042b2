"""What the owner is told, and what not."""

import pytest

from safety.causes import CAUSES, WARN
from tests.api.notify.alerts.support import Owner, as_sent, cause, status_with
from tests.support import Story

HOUR_S = 3600
WELL = status_with()
LIGHT = "light without permission"
LIT = {"permitted": False, "sun_separation_deg": 0.2}


def test_a_stopped_pump_is_one_alert_and_its_reset_another():
    story, owner = Story.tracking(), Owner(site={"time_zone": "Asia/Kuala_Lumpur"})
    assert owner.follows(story.fault("pump-stop"), 20) == ["flow-low needs a person"]
    assert owner.alerts[0].text.startswith("2024-06-21 20:00 +08: Coolant flow is")
    assert story.mend().run(10).command("reset").accepted
    assert owner.follows(story, 65) == ["flow-low cleared"]
    assert owner.alerts[1].text.endswith("The dish is tracking.")


def test_an_emergency_stop_on_the_sun_is_light_without_permission():
    story, owner = Story.tracking().fault("estop"), Owner()
    assert owner.follows(story, 15) == ["estop needs a person", LIGHT]
    assert story.lit


@pytest.mark.parametrize("name", CAUSES)
def test_no_cause_can_stand_for_ever_untold_and_none_is_told_twice(name):
    owner, status = Owner(), status_with(cause(name))
    assert owner.sees(status, 590) == []
    (title,) = owner.sees(status, 48 * HOUR_S)
    assert title == (f"warning {name}" if CAUSES[name].response is WARN else f"{name} lasts")
    assert owner.sees(WELL, 70) == [f"{name} cleared"]


def test_a_pump_that_keeps_failing_is_one_alert_when_its_tries_are_used_up():
    story, owner = Story.tracking(fast=True, recovery={"enabled": True}), Owner()
    for wait_s in (200, 400, 1900, 400):
        assert owner.alerts == []
        story.fault("pump-stop", 10)
        for _ in range(wait_s // 100):
            owner.sees(as_sent(story.run(100).status), 100)
    (alert,) = owner.alerts
    assert alert.title == "flow-low needs a person"
    assert "tries are used up" in alert.text


def test_a_trip_that_a_late_ups_explains_calls_for_nobody():
    story, owner = Story.tracking().fault("pump-stop", 30).fault("mains-loss", 27, 3), Owner()
    assert owner.follows(story, 20) == []
    assert story.tripped == ["flow-low", "mains-lost"]


def test_a_dish_that_stays_too_warm_over_a_restart_is_not_called_well():
    story = Story("2027-06-21T09:00-08:00", profile="dish", plant={"inlet_c": 45}, fast=True)
    owner = Owner(alerts={"waiting_s": 5, "lasting_s": 60})
    assert owner.follows(story.run(600), 10) == ["cell-margin lasts"]
    story.sky.dni_w_m2 = 1100
    assert owner.follows(story.restart(), 130) == ["warning long-wait"]
    assert "cool enough" in owner.alerts[-1].text
    assert not story.lit


def test_a_long_wait_does_not_hold_back_the_end_of_a_warning():
    owner, waits = Owner(alerts={"lasting_s": 60}), cause("long-wait")
    assert len(owner.sees(status_with(waits, cause("dni-sensor")), 100)) == 2
    assert owner.sees(status_with(waits), 100) == ["dni-sensor cleared"]


def test_a_windy_or_hot_hour_is_no_news_but_a_lost_clock_is():
    status = status_with(cause("wind"), cause("cell-margin"), cause("clock-untrusted"))
    assert Owner().sees(status, HOUR_S) == ["clock-untrusted lasts"]


def test_a_trip_that_lasted_is_told_again_when_it_latches_and_after_each_reset():
    owner = Owner(alerts={"waiting_s": 5})
    assert owner.sees(status_with(cause("flow-low")), 10) == ["flow-low lasts"]
    for time_utc in ("2024-06-21T12:00Z", "2024-06-21T12:01Z"):
        latched = status_with(cause("flow-low", True, time_utc=time_utc))
        assert owner.sees(latched, 10) == ["flow-low needs a person"]


def test_a_restart_repeats_nothing_and_ends_nothing():
    owner, latched = Owner(), cause("cell-hot", True)
    both = status_with(latched, cause("freeze"))
    assert len(owner.sees(both, 700)) == 2
    owner.restart()
    assert owner.sees(status_with(latched), 20) + owner.sees(both, HOUR_S) == []
    owner.restart()
    assert owner.sees(WELL, 70) == ["cell-hot, freeze cleared"]


def test_a_warning_that_comes_and_goes_is_told_twice_a_day():
    owner, titles = Owner(), []
    for _ in range(24):
        titles += owner.sees(status_with(cause("sun-sensor")), 1800) + owner.sees(WELL, 1800)
    assert titles == ["warning sun-sensor", "sun-sensor cleared"] * 2


def test_a_history_that_cannot_be_written_is_a_lasting_warning():
    assert Owner().sees(WELL, 700, "The disk is full.") == ["warning history"]


def test_a_crash_every_minute_is_told_once_an_hour():
    owner, titles = Owner(), []
    for _ in range(90):
        owner.restart(unclean=True)
        titles += owner.sees(WELL, 60)
    assert titles == ["unclean restart"] * 2


@pytest.mark.parametrize(
    ("fields", "told"),
    [
        ({}, True),
        ({"dish": None, "sun_separation_deg": None}, True),
        ({"switches": {"shutter_closed": False}}, True),
        ({"switches": {"shutter_closed": True}}, False),
        ({"permitted": True}, False),
        ({"sun_separation_deg": 10}, False),
        ({"sun": {"azimuth_deg": 280, "elevation_deg": -1}}, False),
    ],
)
def test_light_without_permission_must_outlast_an_escape(fields, told):
    owner, status = Owner(), WELL | LIT | fields
    assert owner.sees(status, 5) == []
    assert owner.sees(status, 60) == [LIGHT] * told


def test_a_line_focus_is_lit_along_its_line():
    sun, dish = ({"azimuth_deg": deg, "elevation_deg": 1} for deg in (90, 105))
    status = WELL | LIT | {"sun": sun, "dish": dish, "sun_separation_deg": 15}
    status["plant"] = WELL["plant"] | {"line_half_length_deg": 30}
    assert Owner().sees(status, 60) == [LIGHT]


@pytest.mark.parametrize("asked", [True, False])
def test_the_summary_comes_once_after_sunset_if_asked_for(asked):
    totals = {"electric_kwh": 7.5, "heat_kwh": 20, "availability": 0.991, "date": "2027-06-21"}
    day = {"energy": {"today": totals, "total": totals | {"electric_kwh": 99}}}
    night = day | {"sun": {"azimuth_deg": 0, "elevation_deg": -2}}
    owner = Owner(
        "2027-06-21T04:00-07:00",
        site={"time_zone": "America/Los_Angeles"},
        alerts={"daily_summary": asked},
    )
    owner.sees(WELL | night, HOUR_S)
    for _ in range(2):
        owner.sees(status_with(cause("cell-hot"), **day), 300)
        owner.restart()
        owner.sees(status_with(cause("cell-hot"), **day), 300)
        owner.sees(WELL | day, 7 * HOUR_S)
    assert owner.sees(WELL | night | {"clock_trusted": False}) == owner.alerts == []
    assert owner.sees(WELL | night, 60) == ["summary of 2027-06-21"] * asked
    owner.restart()
    assert owner.sees(WELL | night, 5 * HOUR_S) == []
    for words in ("Today: 7.50 kWh", "99.1 %", "In total: 99.00 kWh", "cell-hot (2)") * asked:
        assert words in owner.alerts[0].text
