"""Heat or output while the dish believes itself off the sun."""

import pytest

from safety.rules.stray_light import StrayLightRule
from tests.safety.plant import NAN, START_S, limits, receiver, verdict


class Shade:
    """The dish has been dark for ten seconds, at 30 °C. Conditions stay as last given."""

    def __init__(self, facts=None, **conditions):
        self.rule = StrayLightRule(limits(), receiver(**facts or {}))
        self.now_s = START_S
        usual = {"dark": True, "sensor_c": 30, "coolant_c": 30, "pump_on": False, "warm": False}
        self.conditions = usual | {"output_w": NAN} | conditions
        self.after(0).after(10)

    def after(self, seconds, **conditions):
        self.conditions |= conditions
        self.now_s += seconds
        self.found = verdict(self.rule.check, *self.conditions.values(), self.now_s)
        return self

    @property
    def lit(self):
        return list(self.found) == ["stray-light"]


@pytest.mark.parametrize(
    ("output_w", "lit"), [(199.99, False), (200, False), (200.01, True), (NAN, False)]
)
def test_a_fifth_of_the_full_output_is_light(output_w, lit):
    assert Shade({"electric_w": 1000}, output_w=output_w).found == dict.fromkeys(
        ["stray-light"] * lit,
        "The receiver shows heat or output although the dish should be off the sun, so it "
        "moves away. Check the encoders' couplings and zeros, the clock and the site.",
    )


def test_output_is_not_judged_if_the_full_output_is_not_known():
    assert Shade(output_w=1e6).found == {}


@pytest.mark.parametrize(("dark_s", "lit"), [(9.875, False), (10, True), (10.125, True)])
def test_nothing_counts_until_the_dark_has_settled(dark_s, lit):
    shade = Shade({"electric_w": 1000}, dark=False, output_w=900)
    assert shade.found == {}
    assert shade.after(1, dark=True).after(dark_s).lit == lit


@pytest.mark.parametrize(
    ("over_k", "lit"), [(-0.01, False), (0, False), (0.01, True), (NAN, False)]
)
@pytest.mark.parametrize(("above_coolant_k", "warmth_k"), [(None, 5), (30, 5), (40, 8)])
def test_warmth_is_a_share_of_what_the_sun_gives(above_coolant_k, warmth_k, over_k, lit):
    facts, sensor_c = {"cell_above_coolant_k": above_coolant_k}, 30 + warmth_k + over_k
    assert Shade(facts).after(1, sensor_c=sensor_c).lit == lit


@pytest.mark.parametrize(("within_s", "lit"), [(9.875, True), (10, True), (10.125, False)])
def test_a_rise_must_come_within_the_window(within_s, lit):
    assert Shade().after(1, sensor_c=33).after(within_s - 1, sensor_c=36).lit == lit


@pytest.mark.parametrize(
    ("coolant_c", "lit"), [(20, True), (34.99, True), (35, False), (NAN, True)]
)
def test_warming_up_to_the_coolant_is_no_rise(coolant_c, lit):
    assert Shade().after(1, sensor_c=40, coolant_c=coolant_c).lit == lit


@pytest.mark.parametrize(
    ("coolant_c", "sensor_c", "lit"),
    [(NAN, 43.99, False), (NAN, 44, False), (NAN, 44.01, True), (30, 35.01, True)],
)
def test_a_pump_that_starts_may_bring_warm_coolant_unseen(coolant_c, sensor_c, lit):
    assert Shade(coolant_c=coolant_c).after(1, pump_on=True, sensor_c=sensor_c).lit == lit


@pytest.mark.parametrize(("pumped_s", "lit"), [(59.875, False), (60, True), (60.125, True)])
def test_that_excuse_lasts_a_minute(pumped_s, lit):
    shade = Shade(coolant_c=NAN).after(1, pump_on=True).after(pumped_s - 1)
    assert shade.after(1, sensor_c=36).lit == lit


def test_a_block_that_stays_warm_is_light_only_in_the_dark():
    assert Shade(warm=True).lit
    assert not Shade(warm=True, dark=False).lit
