"""The block's warmth above its coolant, against the light and the output."""

import pytest

from safety.rules.heat_balance import HeatBalanceRule
from tests.safety.plant import NAN, START_S, receiver, verdict

TINY = 1 / 64


class Balance:
    """Conditions stay as last given. The full sun warms a sensor by 20 K, and 8 K count."""

    def __init__(self, facts=None, **conditions):
        usual = {"cell_above_coolant_k": 40, "electric_w": 1000}
        self.rule, self.now_s = HeatBalanceRule(receiver(**usual | (facts or {}))), START_S
        assert (self.rule.uncooled, self.rule.shows_light) == (False, False)
        self.conditions = {"above_k": [0], "lit": False, "dark": False, "overheated": False}
        self.conditions["output_w"] = NAN
        self.after(0, **conditions)

    def after(self, seconds, **conditions):
        self.conditions |= conditions
        self.now_s += seconds
        self.found = verdict(self.rule.check, *self.conditions.values(), self.now_s)
        return self


@pytest.mark.parametrize(("over_k", "lit"), [(0, False), (TINY, True)])
@pytest.mark.parametrize(("above_coolant_k", "warmth_k"), [(None, 5), (30, 5), (40, 8)])
def test_a_block_that_stays_warm_in_the_dark_shows_light(above_coolant_k, warmth_k, over_k, lit):
    facts = {"cell_above_coolant_k": above_coolant_k}
    block = Balance(facts, above_k=[0, warmth_k + over_k], dark=True).after(60)
    assert (block.rule.shows_light, block.found) == (lit, {})


@pytest.mark.parametrize(("late_s", "lit"), [(-TINY, False), (0, True)])
@pytest.mark.parametrize(("capacity_j_k", "cools_s"), [(1000, 60), (4000, 120)])
def test_the_coolant_gets_time_to_take_the_heat_away(capacity_j_k, cools_s, late_s, lit):
    block = Balance({"heat_capacity_j_k": capacity_j_k}, above_k=[20], dark=True)
    assert block.after(cools_s + late_s).rule.shows_light == lit


@pytest.mark.parametrize("excuse", [{"above_k": []}, {"dark": False}])
def test_warmth_counts_only_against_flowing_coolant_in_the_dark(excuse):
    assert not Balance(**{"above_k": [20], "dark": True} | excuse).after(600).rule.shows_light


def test_a_block_that_overheated_and_does_not_cool_has_no_coolant():
    block = Balance(above_k=[30], overheated=True).after(1, overheated=False, dark=True)
    assert (block.rule.uncooled, block.found) == (True, {})
    assert block.after(60).found == {
        "cell-rising": "The block stays 30 K above its coolant in the dark, although the flow "
        "meter turns. No coolant reaches it. Look for a leak or for air in the loop."
    }
    assert not block.rule.shows_light
    assert (block.after(1, above_k=[8]).rule.uncooled, block.found) == (False, {})
    assert block.after(1, above_k=[30]).after(60).rule.shows_light


@pytest.mark.parametrize(("dark_k", "limit_k"), [(0, -3), (4, -3), (-2, -5)])
@pytest.mark.parametrize(
    ("by_k", "after_s", "off"), [(0, 30, 0), (TINY, 30 - TINY, 0), (TINY, 30, 1)]
)
def test_a_lit_sensor_that_is_colder_than_its_coolant_is_off(dark_k, limit_k, by_k, after_s, off):
    block = Balance(above_k=[dark_k, 5]).after(1, above_k=[])
    block.after(1, lit=True, above_k=[limit_k - by_k, 20]).after(after_s)
    assert block.found == dict.fromkeys(
        ["sensors-disagree"] * off,
        f"A cell sensor reads {-limit_k:.1f} K below the coolant, although the dish is on the sun. "
        "Check that it is still fixed to the block.",
    )


def test_sensors_that_were_never_seen_in_the_dark_are_not_compared():
    assert Balance(lit=True, above_k=[-9]).after(100).found == {}


@pytest.mark.parametrize(
    ("changes", "after_s", "warns"),
    [({}, 60, True), ({}, 60 - TINY, False), ({"output_w": 20}, 60, False),
     ({"output_w": NAN}, 60, False), ({"lit": False}, 60, False), ({"above_k": [8]}, 60, False)],
)  # fmt: skip
def test_heat_with_no_output_is_a_lost_load(changes, after_s, warns):
    block = Balance(**{"lit": True, "above_k": [20], "output_w": 20 - TINY} | changes)
    assert block.after(after_s).found == dict.fromkeys(
        ["no-load"] * warns,
        "The receiver is warm from the sun, but the cells give no electricity, so they run hotter. "
        "Check the inverter or the charge controller, the fuses and the cables.",
    )


def test_output_is_not_judged_if_the_full_output_is_not_known():
    assert Balance({"electric_w": None}, lit=True, above_k=[20], output_w=-1).after(99).found == {}
