"""The way off the sun when the daemon ends."""

from unittest.mock import patch

import pytest

from sim.runs.bench import BOOT_S
from stepper.drives.port import HALT
from tests.support import Story
from tracker.controller import Controller
from tracker.retreat import Retreat, stored_memory
from tracker.states import State
from tracker.storage.memory import decode


def retreat(story, how="stop"):
    """As the daemon stops, as its last resort, or as the stop hook in a process of its own."""
    controller, world = story.sim.controller, story.world
    if how == "hook":
        with patch.object(Controller, "tick"):
            story.fault("restart", 1).run(1.2)
        controller = story.sim.controller
    hardware, model, start_mono_s = controller.hardware, controller.model, BOOT_S + world.elapsed_s
    memory, mount = controller.memory(), controller.mount
    if how != "stop":
        memory, mount = stored_memory(hardware), None
        for axis in (hardware.azimuth, hardware.elevation):
            axis.drive.send(HALT)
    going = Retreat(story.settings, hardware, memory, start_mono_s, lambda: model, mount)
    controller.tick = going.tick
    story.until(lambda: going.done, 130)
    return going.problem


@pytest.mark.parametrize(
    ("when", "faults", "why"),
    [
        ("10:00", [], ""),
        ("10:00", ["jam-elevation"], ""),
        ("10:00", ["jam-elevation", "jam-azimuth"], "cannot take it away"),
        ("13:10", ["jam-elevation"], "cannot take it away"),
        ("10:00", ["estop"], "emergency stop"),
    ],
)
def test_it_claims_success_only_if_the_light_is_off(when, faults, why):
    story = Story.tracking(f"2027-03-29T{when}+08:00")
    for fault in faults:
        story.fault(fault)
    problem = retreat(story)
    assert (bool(problem), story.lit) == (bool(why), bool(why))
    assert why in problem


def test_a_spike_on_the_emergency_stop_does_not_end_it():
    story = Story.tracking().fault("estop", 0.1, after_s=0.25)
    assert (retreat(story), story.lit) == ("", False)


def test_it_leaves_word_that_the_end_was_orderly():
    story = Story.tracking()
    assert decode(story.sim.bench.card.stored).running
    retreat(story)
    assert not decode(story.sim.bench.card.stored).running


EVERY_WAY = ("stop", "last resort", "hook")
GALE = "gust=25@0"
STOWS = {
    "a gale": ([GALE], {}),
    "a gale on a line focus": ([GALE], {"profile": "linear", "when": "2027-03-01T10:00Z"}),
    "a gale and no trusted clock": ([GALE, "clock-untrusted@0"], {}),
    "a gale and no mains": ([GALE, "mains-loss@0"], {}),
    "a gale and a jump of the clock": ([GALE, "clock-step=500@1"], {}),
    "a dead anemometer": (["wind-sensor-dead@0"], {}),
    "the operator": ([], {}),
}


def stowed(why):
    faults, options = STOWS[why]
    story = Story(faults=faults, axes_deg=(0, 70), **options).run(0)
    if not faults:
        story.command("stow")
    story.run(3).reach("stowed")
    return story.run(2)


@pytest.mark.parametrize("how", EVERY_WAY)
@pytest.mark.parametrize("why", STOWS)
def test_a_stowed_dish_stays_stowed(why, how):
    story = stowed(why)
    was_deg = story.axes_deg
    assert retreat(story, how) == ""
    assert story.axes_deg == pytest.approx(was_deg, abs=0.3)
    assert was_deg[1] > 45


@pytest.mark.parametrize("why", STOWS)
def test_a_stowed_dish_stays_stowed_over_a_restart(why):
    story = stowed(why)
    was_deg = story.axes_deg
    story.restart()
    for _ in range(20):
        assert story.run(1).axes_deg == pytest.approx(was_deg, abs=0.3)


def test_with_a_damaged_state_it_keeps_the_stow():
    story = stowed("a gale")
    story.sim.bench.card.stored = b"{"
    assert retreat(story, "last resort") == ""
    assert story.axes_deg[1] == pytest.approx(90, abs=0.3)


def test_a_dish_on_its_way_to_the_stow_gets_there():
    story = Story.tracking().fault("gust=25").run(5)
    assert (story.state, retreat(story)) == ("stowing", "")
    assert story.axes_deg[1] == pytest.approx(90, abs=0.3)


def in_state(state):
    home = {"switches": {"azimuth_home": {"pin": 4}}, "azimuth": {"home_deg": 100}}
    story = Story(axes_deg="beside the sun", **(home if state == "homing" else {}))
    if state == "starting":
        return story.fault("serial-unplug", 1).run(0.5)
    if state not in ("homing", "acquiring"):
        story.reach("tracking")
    if state == "fault":
        story.fault("limit-switch")
    commands = {"off_sun": "off-sun", "stopped": "stop", "park": "park", "stow": "stow"}
    if command := commands.get(state) or commands.get(state[:4]):
        story.command(command)
    if state == "manual":
        story.command("move", 150, 10)
    story.reach(state)
    return story


@pytest.mark.parametrize("how", ["stop", "hook"])
@pytest.mark.parametrize("state", [state.value for state in State])
def test_from_every_state_it_ends_off_the_sun_unless_a_stop_holds(state, how):
    story = in_state(state)
    pulses = story.pulses
    problem = retreat(story, how)
    if state == "stopped":
        assert ("a stop holds" in problem, story.pulses) == (True, pulses)
    else:
        assert (problem, story.world.relays["pump"]) == ("", True)
        assert story.world.pointing_error_deg > story.settings.tracking.off_sun_deg


def test_the_last_resort_knows_where_a_stalled_axis_is_whatever_its_step_count():
    story = Story().run(1)
    story.reach("tracking")  # From the park, so each motor has counted many degrees.
    story.fault("encoder-frozen").fault("pump-stop").run(40)
    assert {"azimuth-stall", "elevation-stall"} <= set(story.trips)
    assert retreat(story, "last resort")  # Its encoders say that it may be on the sun.
    memory = decode(story.sim.bench.card.stored)
    assert (memory.azimuth_deg, memory.elevation_deg) == pytest.approx(story.axes_deg, abs=1.5)
