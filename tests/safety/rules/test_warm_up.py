import math

import pytest

from safety.device_settings import Sensors
from safety.interlocks import Inputs, Interlocks, Light
from safety.readings import Sample
from safety.rules.warm_up import Ceiling, WarmUpRule
from tests.safety.plant import NAN, REACTION, RECEIVER, START_S, limits, verdict

# The block settles 20 K above its coolant, with a lag of 10 s, and the coolant 20 K above the air.
DESCRIBED = RECEIVER.model_copy(update={"cell_above_coolant_k": 40, "coolant_above_air_k": 20})
TINY = 1 / 64
SETTLED_S = 590


def block_warning(above_k):
    return {
        "warm-up": f"The block came to {above_k} K above its coolant, which is warmer or sooner "
        "than the settings allow. The safety budget may be too hopeful. Check the flow, and "
        "plant.block_kg, plant.block_to_water_w_k and plant.mirror_area_m2."
    }


def loop_warning(risen_k):
    return {
        "warm-up": f"The block warmed by {risen_k} K on the sun, which is more or sooner than the "
        "settings allow. The safety budget may be too hopeful. Check the fan, and "
        "plant.radiator_w_k, plant.block_to_water_w_k and plant.mirror_area_m2."
    }


class Block:
    """Light comes on it at the start, when it and its coolant are at 30 °C."""

    def __init__(
        self, receiver=DESCRIBED, sensor_c=30, coolant_c=30, strength=1, heat=REACTION.heat
    ):
        self.rule, self.now_s = WarmUpRule(receiver, 20, heat), START_S
        self.given = {"sensor_c": sensor_c, "coolant_c": coolant_c, "strength": strength}
        self.given |= {"lit": True, "flowing": True}
        self.after(0)

    def after(self, seconds, **changes):
        self.now_s += seconds
        self.given |= changes
        self.found = {}
        self.rule.check(mono_s=self.now_s, found=self.found, **self.given)
        return self

    def confirmed(self):
        return self.after(10, lit=False).found


def test_the_ceiling_rises_from_the_coolest_course_that_was_seen():
    ceiling, left = Ceiling(20, 2), 1 / math.e
    assert ceiling.allowed_k(4, 1, 100) == 4 + 5
    assert ceiling.allowed_k(30, 1, 110) == pytest.approx(20 - 16 * left + 5)
    assert ceiling.allowed_k(2, 1, 120) == pytest.approx(20 - 16 * left**2 + 5)
    assert ceiling.allowed_k(2, 0.5, 130) == pytest.approx(10 - 8 * left + 3.5)


def test_a_block_that_is_still_warm_from_before_need_not_cool_at_once():
    ceiling = Ceiling(20, 2)
    assert [ceiling.allowed_k(30, 1, mono_s) for mono_s in (0, 100)] == [35, 35]


@pytest.mark.parametrize(("strength", "limit_c"), [(1, 55), (0.5, 43.5)])
@pytest.mark.parametrize("beyond_k", [-TINY, 0, TINY])
def test_a_block_may_settle_only_so_far_above_its_coolant(strength, limit_c, beyond_k):
    found = Block(strength=strength).after(SETTLED_S, sensor_c=limit_c + beyond_k).confirmed()
    assert found == (block_warning(f"{limit_c - 30:.1f}") if beyond_k > 0 else {})


@pytest.mark.parametrize(("sensor_c", "found"), [(47.6, {}), (47.7, block_warning("17.7"))])
def test_a_light_block_gets_there_too_soon(sensor_c, found):
    assert Block().after(10, sensor_c=sensor_c).confirmed() == found


@pytest.mark.parametrize(("sensor_c", "found"), [(34.2, {}), (34.4, block_warning("4.4"))])
def test_a_block_that_hardly_warms_is_given_what_the_sensors_may_be_wrong_by(sensor_c, found):
    cool = DESCRIBED.model_copy(update={"cell_above_coolant_k": 20})
    assert Block(cool).after(SETTLED_S, sensor_c=sensor_c).confirmed() == found


@pytest.mark.parametrize(("after_s", "watched"), [(600, True), (600 + TINY, False)])
@pytest.mark.parametrize("beyond_k", [-TINY, TINY])
def test_the_whole_loop_is_judged_in_the_first_minutes(after_s, watched, beyond_k):
    found = Block().after(after_s, sensor_c=82 + beyond_k, coolant_c=70).confirmed()
    assert found == (loop_warning("52.0") if watched and beyond_k > 0 else {})


def test_a_loop_that_is_exactly_at_its_limit_passes():
    assert Block().after(0, sensor_c=42, coolant_c=42).confirmed() == {}


@pytest.mark.parametrize(("sensor_c", "found"), [(67.2, {}), (67.4, loop_warning("37.4"))])
def test_without_a_coolant_sensor_only_the_whole_loop_is_judged(sensor_c, found):
    assert Block(coolant_c=NAN).after(20, sensor_c=sensor_c).confirmed() == found


@pytest.mark.parametrize(("sensor_c", "coolant_c"), [(20, 40), (40, 35)])
def test_the_rise_counts_from_the_warmer_of_block_and_coolant(sensor_c, coolant_c):
    block = Block(sensor_c=sensor_c, coolant_c=coolant_c)
    assert block.after(SETTLED_S, sensor_c=93, coolant_c=80).confirmed() == loop_warning("53.0")


def test_a_cloud_does_not_lower_what_is_allowed():
    assert Block().after(SETTLED_S, sensor_c=54, strength=0.5).confirmed() == {}


def test_it_warns_only_after_the_flow_has_held_for_ten_more_seconds():
    block = Block().after(20, sensor_c=60)
    assert block.after(10 - TINY, sensor_c=70).found == {}
    assert block.after(TINY).found == block_warning("30.0")
    stopped = Block().after(20, sensor_c=60).after(2, flowing=False)
    assert stopped.after(1, flowing=True).after(20).found == {}
    assert stopped.after(20).found == {}


def test_nothing_is_judged_in_the_dark_or_without_flow():
    for missing in ("lit", "flowing"):
        block = Block().after(1, **{missing: False}).after(20, sensor_c=90).after(20)
        assert block.after(20, flowing=True, lit=False).after(20).found == {}


def test_the_warning_stands_until_a_later_warm_up_has_been_sound():
    block, warning = Block().after(20, sensor_c=60), block_warning("30.0")
    assert block.after(700, sensor_c=40).found == warning
    assert block.after(5000, lit=False, flowing=False).found == warning
    assert block.after(1, lit=True, flowing=True).after(600).found == warning
    assert block.after(TINY).found == {}
    assert block.after(20).after(20).found == {}


@pytest.mark.parametrize(
    ("receiver", "changes", "warns"),
    [
        (DESCRIBED, {}, True),
        (DESCRIBED, {"light": Light.ARRIVING}, True),
        (DESCRIBED, {"light": Light.APPROACHING}, False),
        (DESCRIBED, {"light": Light.FACING}, False),
        (DESCRIBED, {"pump_on": False}, False),
        (DESCRIBED.model_copy(update={"coolant_above_air_k": None}), {}, False),
    ],
)
def test_the_interlocks_watch_each_lit_sensor_of_a_described_receiver(receiver, changes, warns):
    probe = {"driver": "iio-thermocouple", "device": "spi0.0"}
    flow = {"driver": "pulse", "pin": 12, "per_hz": 1}
    sensors = Sensors(flow=flow, cell_temp=[probe, probe], coolant_temp=probe)
    rules = Interlocks(limits(), receiver, sensors, REACTION, False, START_S)
    state = {"estop": False, "mains_lost": False, "pump_on": True, "light": Light.LIT}
    for second in range(60):
        now_s = START_S + second
        cells = [Sample(30, now_s), Sample(30 + min(second, 30), now_s)]
        samples = Sample(40, now_s), cells, Sample(30, now_s), None, None, None
        inputs = Inputs(*samples, **state | changes)
        found = verdict(rules.check, inputs, now_s)
    assert found.get("warm-up", "").startswith("The block came to 2") == warns


@pytest.mark.parametrize(("sensor_c", "found"), [(66.4, {}), (66.6, block_warning("36.6"))])
def test_a_sensor_may_be_as_warm_as_the_mean_of_its_block(sensor_c, found):
    block = Block(heat=REACTION.heat._replace(block_k=30))
    assert block.after(SETTLED_S, sensor_c=sensor_c).confirmed() == found
