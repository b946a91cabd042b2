"""The way off the sun when the daemon ends."""

import pytest

from sim.runs.bench import BOOT_S
from tests.support import Story
from tracker.retreat import Retreat
from tracker.storage.memory import decode


def retreat(story):
    controller, world = story.sim.controller, story.world
    going = Retreat(
        story.settings,
        controller.hardware,
        controller.memory(),
        BOOT_S + world.elapsed_s,
        lambda: controller.model,
        controller.mount,
    )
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
