"""A simulated plant with the board: what it survives, and its own failures."""

import pytest

from sim.facts import plant_budget
from tests.support import BOARD, BOARD_METER, SHUTTER, Story, settings_with
from tracker.budget.not_covered import about_the_board, not_covered
from tracker.settings.errors import SettingsError
from tracker.settings.file import overlay
from tracker.settings.mistakes import likely_mistakes

# Its encoder is before the last gear, so its readings repeat every 22.5°.
GEARED = overlay(BOARD, {"elevation": {"encoder": {"turns_per_axis_turn": 16}}})


def believed_deg(story):
    return pytest.approx(tuple(story.sim.controller.mount.pose), abs=0.1)


@pytest.mark.parametrize("fault", ["pi-dead", "board-unplug", "hang", "restart"])
def test_the_board_leaves_the_sun_by_itself_even_with_a_stopped_pump(fault):
    story = Story.tracking(**BOARD).run(60).fault("pump-stop")
    assert story.seconds_to_dark(fault, 4.5) < 3.2
    assert story.run(20).world.peak_cell_c < story.settings.receiver.damage_c


@pytest.mark.parametrize("faults", [["pi-dead"], ["board-unplug"], ["pi-dead", "board-dead"]])
def test_the_relay_runs_the_pump_when_either_end_is_lost(faults):
    story = Story("2027-03-01T23:00+08:00", **BOARD).run(200)
    assert story.world.flow_l_min < 1
    for fault in faults:
        story.fault(fault)
    assert story.run(3).world.flow_l_min > 30


def test_a_dead_board_closes_the_shutter_and_is_named():
    story = Story(axes_deg="beside the sun", **overlay(BOARD, SHUTTER))
    story.until(lambda: story.lit, 120)
    assert story.run(5).seconds_to_dark("board-dead", 5) < 0.7
    assert "the board does not answer" in " ".join(story.events)


def test_a_lost_flow_takes_the_light_off_even_if_the_controller_does_not_notice(monkeypatch):
    story = Story.tracking(**BOARD_METER)
    monkeypatch.setattr(story.sim.controller.interlocks.flow, "check", lambda *_: None)
    assert story.seconds_to_dark("pump-stop", 20) < 4
    assert "The flow was lost, so the drive acted by itself." in story.events


def test_the_controller_reads_the_meter_on_the_board_and_takes_over_its_escape():
    story = Story.tracking(**BOARD_METER).run(30)
    assert story.sim.controller.hardware.flow.latest().value == pytest.approx(35, rel=0.05)
    assert story.seconds_to_dark("pump-stop", 20) < story.sim.budget.races[0].dark_s
    assert story.tripped == ["flow-low"]


@pytest.mark.parametrize(
    "mishaps",
    [
        ["board-unplug@0+60"],
        ["board-unplug@0+3"],
        ["board-unplug@0+60", "board-dead@4+1"],
        ["board-unplug@0+60", "serial-unplug@0+60"],
        ["board-unplug@0+60", "restart@8+5"],
        ["board-dead@0+0.3"],
        ["board-unplug@0+70", "restart@2+40"],
        ["pi-dead@0+60", "board-unplug@59+4"],
        ["pi-dead@0+60", "board-unplug@59+30", "restart@70+5"],
        ["pi-dead@0+90", "board-dead@60+5"],
    ],
)
def test_the_turn_of_an_axis_outlasts_the_board_and_tracking_resumes_by_itself(mishaps):
    story = Story.tracking(**GEARED, recovery={"enabled": True})
    for text in mishaps:
        name, times = text.split("@")
        after_s, lasting_s = map(float, times.split("+"))
        story.fault(name, lasting_s, after_s)
    story.run(100).until(lambda: story.lit and story.world.pointing_error_deg < 0.1, 300)
    assert story.axes_deg == believed_deg(story)
    assert not [name for name in story.tripped if name.endswith(("slip", "stall", "unknown"))]


def test_a_board_that_appears_some_seconds_after_the_start_is_no_fault():
    story = Story(faults=["board-unplug@0+4"], axes_deg="beside the sun", **BOARD)
    story.reach("tracking", 60)
    assert story.tripped == []


def test_a_stop_that_cannot_reach_the_board_says_so_and_acts_once_it_can():
    story = Story.tracking(**BOARD).fault("board-unplug", 3).run(1)
    outcome = story.command("stop")
    assert (outcome.accepted, "emergency stop" in outcome.message) == (False, True)
    pulses = story.run(2.3).pulses
    assert (story.run(10).pulses, story.state) == (pulses, "stopped")


@pytest.mark.parametrize("late_s", [0.1, 4])
def test_an_escape_that_was_cut_short_with_nobody_watching_gives_no_wrong_turn(late_s):
    story = Story.tracking(**GEARED).fault("pi-dead", 30).fault("board-dead", 5, after_s=9)
    story.fault("board-unplug", late_s, after_s=29.5)
    pulses = story.run(29).pulses
    assert "position-unknown" in story.run(10).trips
    assert story.world.elevation.pulses <= pulses


def test_check_says_what_the_board_covers_and_what_its_death_does_not():
    def listed(**tables):
        return {f for gap in not_covered(plant_budget(settings_with(**tables))) for f in gap.faults}

    assert listed(**BOARD) - listed() == {"board-dead"}
    assert "board-dead" not in listed(**overlay(BOARD, SHUTTER))
    assert about_the_board(settings_with()) == ""
    assert "flow" in about_the_board(settings_with(**BOARD_METER))


def test_the_budget_counts_the_boards_pulses_and_not_the_pis():
    def budget(microsteps, **tables):
        fine = {name: {"microsteps": microsteps} for name in BOARD}
        return plant_budget(settings_with(**overlay(tables, fine)))

    assert (budget(128, **BOARD).speed_deg_s, budget(128).speed_deg_s < 1) == (3, True)
    assert "the board allows only 15,000" in budget(256, **BOARD).objections[0]


def test_the_board_frees_the_pins_of_the_profile():
    settings = settings_with(**BOARD, outputs={"alarm": {"pin": 16}, "fan": {"pin": 17}})
    assert (settings.board_holds_relay, likely_mistakes(settings)) == (True, [])
    own = settings_with(**BOARD, switches={"estop": {"pin": 16}}, outputs={"heartbeat": {"pin": 4}})
    assert (own.board_holds_relay, "pin A0 of the board" in likely_mistakes(own)[0]) == (
        False,
        True,
    )


def drive(**keys):
    return overlay(BOARD, {"elevation": {"drive": {"driver": "board", **keys}}})


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"elevation": BOARD["elevation"]}, "the other axis must then be there too"),
        (drive(step_pin=4), "the board's pins are fixed"),
        (drive(enable_level="high"), "one ENABLE pin"),
        (drive(pulse_us=50), "more than the board gives"),
        (drive(driver="uno"), 'allowed: "board"'),
        ({"sensors": BOARD_METER["sensors"]}, "needs the board"),
        ({**BOARD, "switches": {"estop": {"pull": "down"}}}, "only pull-up"),
        ({**BOARD, "outputs": {"alarm": {}}}, "outputs.alarm.pin is missing"),
        ({"switches": {"shutter_closed": {}}}, "switches.shutter_closed.pin is missing"),
        ({**BOARD, "board": {"port": "/dev/sunward-weather"}}, "also buses.weather.port"),
    ],
)
def test_settings_that_the_board_cannot_follow_are_refused(tables, words):
    with pytest.raises(SettingsError, match=words):
        settings_with(**tables)
