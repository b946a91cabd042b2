"""A small slice of the campaign, and proof that its referee can say no."""

import pytest

from sim.runs.bench import BOOT_S
from sim.world.faults import parse_fault
from stepper.drives.link import Link
from tests.long_runs.campaign.excuses import BURN
from tests.long_runs.campaign.referee import Referee
from tests.long_runs.campaign.sabotage import without
from tests.long_runs.campaign.scenario import Scenario, draw
from tests.support import KUALA_LUMPUR_MORNING, Sky, beside_the_sun, settings_with, utc_s
from tracker.avoidance.keepout import KeepOut
from tracker.cooling.pump_and_fan import Cooling
from tracker.messages.commands import Command
from tracker.motion.mount import Mount
from tracker.operator.dispatch import Operator


@pytest.mark.parametrize("seed", range(8))
def test_no_rule_is_broken(seed):
    assert Referee(draw(seed)).judge().violations == {}


def test_a_seed_replays_exactly():
    assert Referee(draw(3)).judge() == Referee(draw(3)).judge()


def judge(*faults, commands=(), lit_for_s=0.0):
    settings, start_utc_s = settings_with(), utc_s(KUALA_LUMPUR_MORNING)
    axes_deg = beside_the_sun(settings, start_utc_s)
    faults = [parse_fault(text) for text in faults]
    scenario = Scenario(0, settings, Sky(), start_utc_s, axes_deg, faults, list(commands))
    scenario.lit_for_s = lit_for_s
    return Referee(scenario).judge()


def test_the_referee_sees_a_missing_interlock():
    with without("flow-low"):
        verdict = judge("pump-stop@0+20", lit_for_s=25)
    assert {"as soon as check said", "dark by the deadline"} <= set(verdict.violations)


def test_one_fault_has_no_excuse_but_not_covered(monkeypatch):
    assert judge("supply-loss@0+20", lit_for_s=10).broken[BURN][1] == "not_covered supply-loss"
    # This one is named only for the light that it leaves on cooled cells.
    monkeypatch.setattr(
        Cooling, "run_pump", lambda its, *given: setattr(its, "pump_on", given[-1] < BOOT_S + 30)
    )
    assert BURN in judge("motor-supply@20+30").violations


def test_the_referee_sees_a_dish_that_only_stops(monkeypatch):
    monkeypatch.setattr(Mount, "rest", lambda *_: None)
    assert "dark by the deadline" in judge("temp-open@40+20").violations


def test_the_referee_sees_a_route_through_the_cone(monkeypatch):
    monkeypatch.setattr(KeepOut, "leg_is_clear", lambda *_: True)
    verdict = judge("disk-full@1+30", commands=[(0.5, Command("stow"))])
    assert "out of the cone" in verdict.violations


def test_the_referee_sees_motion_under_stop(monkeypatch):
    monkeypatch.setattr(Mount, "halt", lambda _: None)
    monkeypatch.setattr(Link, "stop", lambda _: None)
    monkeypatch.setattr("stepper.drives.logic.DriveLogic.look", lambda *_: None)
    assert "no motion under stop" in judge("estop@5+10").violations


def test_the_referee_sees_a_passed_limit_and_no_recovery(monkeypatch):
    monkeypatch.setattr(Mount, "rest", lambda mount, *_: mount.elevation.axis._send(-(10**6)))
    monkeypatch.setattr(Operator, "command", lambda *_: None)
    assert {"within the travel", "tracking resumes"} <= set(judge("temp-open@20+10").violations)


def test_a_stop_without_coolant_burns_the_cells_and_is_counted_as_two_faults():
    verdict = judge("estop@40+60", "pump-stop@41+60")
    assert verdict.broken["cell under its limit"][1] == "motors-stopped"
    assert verdict.violations == {}
