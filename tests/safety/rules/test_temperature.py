"""Cell and coolant temperatures, and the ways in which their sensors lie."""

import math

import pytest

from safety.readings import Sample
from safety.rules.temperature import TemperatureRules
from tests.safety.plant import NAN, START_S, limits, receiver, verdict


class Block:
    """One sample a second from each sensor; None is silence. Conditions stay as last given."""

    def __init__(self, cells=1, has_coolant=False, freezes_c=None, lit_k=None, **changes):
        """The full sun puts a sensor `lit_k` above its coolant."""
        above_k = None if lit_k is None else 20 + lit_k
        facts = receiver(coolant_freezes_c=freezes_c, cell_above_coolant_k=above_k)
        self.rules = TemperatureRules(limits(**changes), facts, cells, has_coolant, START_S)
        self.now_s = START_S
        self.conditions = {
            "coolant": None,
            "dni": NAN,
            "on_sun": True,
            "near_sun": False,
            "maybe_lit": False,
            "flowing": True,
        }

    def read(self, *cells_c, times=1, after_s=1, **conditions):
        self.conditions |= conditions
        coolant_c, *others = self.conditions.values()
        for _ in range(times):
            self.now_s += after_s
            *cells, coolant = (
                None if temp_c is None else Sample(temp_c, self.now_s)
                for temp_c in (*cells_c, coolant_c)
            )
            self.found = verdict(self.rules.check, cells, coolant, *others, self.now_s)
        return self

    def through(self, *temps_c, **conditions):
        for temp_c in temps_c:
            self.read(temp_c, **conditions)
        return self

    @property
    def causes(self):
        return list(self.found)

    @property
    def channel(self):
        return self.rules.cells[0].channel


def test_a_lone_85_is_flagged_and_trips_nothing():
    block = Block()
    assert [block.read(temp_c).causes for temp_c in (41, 41, 85.000, 41)] == [[]] * 4
    assert (block.channel.rejected, block.channel.value) == (1, 41)


@pytest.mark.parametrize("before", [(), (41,)])
def test_85_for_ever_is_a_sensor_fault(before):
    assert Block().through(*before).read(85.000, times=60).found == {
        "cell-sensor": "No valid cell temperature 1 reading for over 3 s: "
        "exactly 85 °C is what a failed sensor gives."
    }


def test_85_on_the_way_up_is_real():
    block = Block()
    assert [block.read(temp_c).channel.value for temp_c in (84.9, 85.0, 85.1)] == [84.9, 85, 85.1]
    assert (block.channel.rejected, block.causes) == (0, ["cell-hot"])


@pytest.mark.parametrize("lies", [[-127] * 3, [-3277] * 3, [NAN] * 3, [-127, -3277, NAN]])
def test_error_codes_are_a_sensor_fault(lies):
    block = Block().through(41, *lies)
    assert block.causes == []
    assert block.read(lies[0]).causes == ["cell-sensor"]


def test_a_hot_receiver_that_reads_zero_is_a_fault_and_never_cool():
    block = Block().read(55).read(0.0, times=60)
    assert (block.causes, block.rules.cell_estimate_c) == (["cell-sensor"], 75)


def test_a_cold_morning_may_pass_through_zero_and_stay_there():
    block = Block().through(-0.5, -0.25, *[0.0] * 60, 0.25)
    assert (block.causes, block.channel.rejected) == ([], 0)


def test_a_start_at_exactly_zero_gets_ten_minutes_and_is_then_a_fault_until_the_reading_moves():
    block = Block().read(0.0).read(0.0, after_s=598.875)
    assert (block.causes, block.channel.valid) == ([], False)
    assert block.read(0.0, after_s=0.125).causes == ["cell-sensor"]
    assert block.through(0.25, 0.0).causes == []


@pytest.mark.parametrize(
    ("other_c", "believed"),
    [(-1.51, False), (-1.5, True), (0.0, False), (1.49, True), (1.5, True), (1.51, False),
     (NAN, False), (None, False)],
)  # fmt: skip
def test_exactly_zero_is_believed_if_another_sensor_is_alive_and_near_it(other_c, believed):
    assert Block(has_coolant=True).read(0.0, coolant=other_c).channel.valid == believed
    assert Block(has_coolant=True).read(other_c, coolant=0.0).rules.coolant.valid == believed


def test_a_sensor_that_wakes_late_is_vouched_for_too():
    block = Block(has_coolant=True).read(1, times=2).read(1, coolant=0.0)
    assert block.rules.coolant.valid


def test_the_ten_minutes_are_given_only_if_every_sensor_reads_zero():
    assert Block(has_coolant=True).read(0.0, coolant=0.0, times=13).causes == []
    block = Block(has_coolant=True).read(0.0).read(0.0, coolant=20, times=12)
    assert block.causes == ["cell-sensor"]


def test_a_dead_sensor_leaves_no_hottest_reading_behind():
    block = Block(has_coolant=True).read(55, coolant=35).read(None, times=3)
    assert block.rules.hottest_c == 55
    assert math.isnan(block.read(None).rules.hottest_c)


def test_only_a_new_sample_is_news():
    rules = Block(has_coolant=True).rules
    cell, coolant = Sample(41, START_S), Sample(35, START_S)
    ticks = [(None, None), (cell, None), (cell, None), (cell, coolant), (cell, coolant)]
    news = [rules.check([a], b, NAN, False, False, False, True, START_S, {}) for a, b in ticks]
    assert news == [False, True, False, True, False]


def test_a_reader_that_dies_trips_even_if_it_hands_out_copies():
    rules = Block().rules
    found = [
        list(verdict(rules.check, [Sample(41, START_S)], None, 0, False, False, False, True, now_s))
        for now_s in (1000, 1003, 1003.01)
    ]
    assert found == [[], [], ["cell-sensor"]]


def test_the_first_dead_sensor_is_named_and_the_rest_are_still_judged():
    block = Block(3, has_coolant=True).read(None, None, 61, times=13)
    assert block.causes == ["cell-sensor", "coolant-sensor", "cell-hot"]
    assert block.found["cell-sensor"].startswith("No valid cell temperature 1 reading")
    assert block.found["coolant-sensor"].startswith("No valid coolant temperature reading")


@pytest.mark.parametrize(
    ("temps_c", "rejected"),
    [([-55.01], 1), ([-55], 0), ([200], 0), ([200.01], 1), ([40, 47], 0), ([40, 47.01], 1)],
)
def test_what_a_thermometer_can_read(temps_c, rejected):
    assert Block().through(*temps_c).channel.rejected == rejected


@pytest.mark.parametrize(
    ("dni", "estimate_c"), [(0, 54), (700, 54), (750, 55), (1000, 60), (1250, 65), (NAN, 60)]
)
def test_the_estimate_follows_the_light(dni, estimate_c):
    block = Block(2)
    assert math.isnan(block.rules.cell_estimate_c)
    assert math.isnan(block.rules.hottest_c)
    assert block.rules.strength == 1
    assert block.read(30, 40, dni=dni).rules.cell_estimate_c == estimate_c


@pytest.mark.parametrize(
    ("temps_c", "hot"),
    [([59.99], False), ([60], True), ([60.01], True), ([59, 59], False), ([60, NAN], True),
     ([60, 55.01], True), ([60, 55], True), ([60, 54.99], False)],
)  # fmt: skip
def test_both_limits_and_their_cool_down(temps_c, hot):
    assert Block().through(*temps_c).causes == ["cell-hot"] * hot
    block = Block(has_coolant=True)
    for temp_c in temps_c:
        block.read(50, coolant=temp_c)
    assert block.causes == ["coolant-hot"] * hot


def test_the_messages_give_the_reading_and_the_limit():
    assert Block(2, has_coolant=True, freezes_c=33).read(35, 62, coolant=61).found == {
        "cell-hot": "The sensor reads 62.0 °C, so a lit cell is at about 82.0 °C; "
        "the limit is 80 °C. Check the fan and the radiator.",
        "cell-spread": "The cell sensors differ by 27.0 K; the limit is 25 K. "
        "Look for a blocked channel or a loose sensor.",
        "coolant-hot": "The coolant is at 61.0 °C; the limit is 60 °C. "
        "Check the fan and the radiator.",
        "freeze": "The loop is at 35.0 °C and freezes at 33 °C. "
        "Drain it, heat it, or add antifreeze.",
    }


def test_verdicts_stand_between_the_samples_of_a_slow_sensor():
    block = Block().through(45, 50, 55, 60).read(None, after_s=0.75)
    assert block.causes == ["cell-rising", "cell-hot"]


def test_an_old_reading_is_not_judged_again_by_new_light():
    block = Block().read(59, dni=1000).read(None, dni=1250)
    assert (block.causes, block.rules.cell_estimate_c) == ([], 79)
    assert block.read(59).causes == ["cell-hot"]


def test_the_coolant_is_judged_while_the_cell_sensor_is_silent_and_not_once_stale():
    assert Block(has_coolant=True).read(None, coolant=60, times=2).causes == ["coolant-hot"]
    block = Block(has_coolant=True).read(55, coolant=60).read(55, coolant=None, times=4)
    assert block.causes == ["coolant-sensor"]


@pytest.mark.parametrize(
    ("other_c", "trips"), [(54.99, False), (55, False), (55.01, True), (NAN, False)]
)
def test_spread(other_c, trips):
    assert Block(2).read(30, other_c).causes == ["cell-spread"] * trips


@pytest.mark.parametrize(("temp_c", "warns"), [(-7.01, True), (-7, False), (NAN, False)])
def test_ice(temp_c, warns):
    assert Block(2, freezes_c=-10).read(5, temp_c).causes == ["freeze"] * warns
    assert Block(1, True, freezes_c=-10).read(5, coolant=temp_c).causes == ["freeze"] * warns


@pytest.mark.parametrize(
    ("coolant_c", "flowing", "trips"),
    [(39.99, True, False), (40, True, False), (40.01, True, True), (50, False, False)],
)
def test_a_cell_sensor_far_below_flowing_coolant(coolant_c, flowing, trips):
    block = Block(2, has_coolant=True).read(30, 45, coolant=coolant_c, flowing=flowing, times=30)
    assert block.causes == []
    assert block.read(30, 45).found == dict.fromkeys(
        ["sensors-disagree"] * trips,
        "A cell sensor reads 10.0 K below the coolant that flows past it. Check both sensors.",
    )


@pytest.mark.parametrize(
    ("cell_c", "on_sun", "in_doubt"),
    [(29.99, False, True), (30, False, False), (29.99, True, False), (NAN, False, False)],
)
def test_in_the_dark_a_disagreement_is_doubt_at_once(cell_c, on_sun, in_doubt):
    block = Block(has_coolant=True)
    assert block.rules.in_doubt is False
    block.read(cell_c, coolant=40, on_sun=on_sun, flowing=False)
    assert block.rules.in_doubt == in_doubt


@pytest.mark.parametrize(
    ("last_c", "after_s", "trips"),
    [(43.99, 8, False), (44, 8, False), (44.01, 8, True), (44.01, 8.01, False), (NAN, 1, False)],
)
def test_rise(last_c, after_s, trips):
    assert Block().through(30, 35, 40).read(last_c, after_s=after_s).found == dict.fromkeys(
        ["cell-rising"] * trips,
        "The cell temperature 1 rose 14.0 K within 10 s; the limit is 14 K. Check the cooling.",
    )


def test_a_rise_is_over_once_it_has_left_the_window():
    assert Block().through(30, 35, 40, 45).read(45, times=8).causes == []


@pytest.mark.parametrize(("on_sun", "causes"), [(False, []), (True, ["cell-rising"])])
def test_a_cold_block_may_warm_to_the_coolant_in_the_dark(on_sun, causes):
    block = Block(has_coolant=True)
    for temp_c in (5, 10, 15, 20, 25):
        block.read(temp_c, coolant=temp_c + 1, on_sun=on_sun)
    assert block.causes == causes


def test_light_that_follows_a_warm_up_is_judged_from_the_coolants_temperature():
    block = Block(has_coolant=True).read(None, coolant=25, on_sun=False).through(5, 10, 15, 20, 25)
    assert block.through(30, 35, 39, on_sun=True).causes == []
    assert block.read(39.01).causes == ["cell-rising"]


def test_a_rise_in_the_dark_counts_above_the_coolant_or_without_it():
    block = Block(has_coolant=True).through(20, 25, 30, 35, coolant=20, on_sun=False)
    assert block.causes == ["cell-rising"]
    block = Block(has_coolant=True).read(None, coolant=40, on_sun=False)
    assert "cell-rising" in block.read(None, coolant=None, times=4).through(20, 25, 30, 35).causes


@pytest.mark.parametrize(
    ("step_w_m2", "answer_c", "trips"),
    [(299.99, 30, False), (300, 30, True), (300.01, 30, True), (NAN, 30, False),
     (300, 30.74, True), (300, 30.75, False), (300, 29.25, False)],
)  # fmt: skip
def test_a_reading_must_answer_a_step_of_light(step_w_m2, answer_c, trips):
    block = Block().read(30, dni=100, times=10).read(answer_c, dni=100 + step_w_m2, times=20)
    assert block.causes == []
    assert block.read(answer_c).causes == ["cell-frozen"] * trips


@pytest.mark.parametrize(
    ("ago_s", "trips"), [(24.99, False), (25, True), (25.01, True), (30, True), (30.01, False)]
)
def test_the_dark_before_a_step_must_have_begun_neither_too_late_nor_too_early(ago_s, trips):
    block = Block().read(30, dni=0).read(30, dni=900, after_s=ago_s - 19).read(30, after_s=19)
    assert block.causes == ["cell-frozen"] * trips


@pytest.mark.parametrize(("dip_s", "trips"), [(1, False), (4, False), (5, True)])
def test_a_short_shadow_is_no_step_of_light(dip_s, trips):
    block = Block().read(30, dni=900, times=40).read(30, dni=0, times=dip_s)
    assert block.read(30, dni=900, times=40).causes == ["cell-frozen"] * trips


@pytest.mark.parametrize("dni", [0, NAN])
def test_a_cloud_or_a_gap_in_the_dni_voids_the_step(dni):
    block = Block().read(30, dni=0, times=5).read(30, dni=900, times=10).read(30, dni=dni)
    assert block.read(30, dni=900, times=10).causes == []


def test_a_frozen_reading_stands_in_the_dark_until_it_moves():
    block = Block().read(30, dni=900, on_sun=False, times=5).read(30, on_sun=True, times=21)
    assert block.read(30, on_sun=False, times=30).found == {
        "cell-frozen": "The cell temperature 1 stays at 30 °C in the light. Check that the "
        "sensor is fixed to the receiver, and that the light reaches it."
    }
    assert block.through(30.25, 30).causes == []


@pytest.mark.parametrize(
    ("dni", "on_sun", "trips"),
    [(199.99, True, False), (200, True, True), (900, True, True), (900, False, False),
     (NAN, True, False)],
)  # fmt: skip
def test_a_noisy_reading_that_rests_trips_in_the_light_and_not_at_night(dni, on_sun, trips):
    block = Block().through(30, 30.25, 29.75, 30, 30, dni=dni, on_sun=on_sun).read(30, after_s=299)
    assert block.causes == []
    assert block.read(30).causes == ["cell-frozen"] * trips


@pytest.mark.parametrize(("dni", "noisy"), [(879, False), (880, True), (920, True), (921, False)])
def test_a_swing_under_a_passing_cloud_is_no_noise(dni, noisy):
    block = Block().read(30, dni=900).read(31, dni=dni).through(29, 30, 30, dni=900)
    assert block.read(30, after_s=300).causes == ["cell-frozen"] * noisy


@pytest.mark.parametrize(("after_s", "noisy"), [(599.875, True), (600, False)])
def test_a_swing_long_ago_is_forgotten(after_s, noisy):
    block = Block().through(30, *[31] * 5, 29, 30, dni=900).read(30, after_s=0.125)
    assert block.read(30, after_s=after_s - 0.125).causes == ["cell-frozen"] * noisy


def test_one_count_of_noise_is_a_sign_of_life():
    assert Block(cell_frozen_s=10).through(*[30, 30.0625] * 10, dni=900).causes == []


@pytest.mark.parametrize(
    ("before_c", "noisy"),
    [([30, 31, 29], True), ([30, 31, 31], False), ([30, 29, 29], False), ([31, 29, 29.5], False),
     ([26, 30, *[31] * 5, 29], True), ([30, *[31] * 6, 29], False)],
)  # fmt: skip
def test_noise_is_a_swing_to_both_sides_within_eight_samples(before_c, noisy):
    block = Block().through(*before_c, 30, 30, dni=900, after_s=2).read(30, after_s=300)
    assert block.causes == ["cell-frozen"] * noisy


@pytest.mark.parametrize(
    ("dni", "coolant_c", "trips"),
    [(500, 25, False), (595, 25, False), (596, 25, False), (597, 25, True), (403, 25, True),
     (500, 26.5, False), (500, 26.51, True), (500, 23.49, True), (564, 25.51, True),
     (628, 23, False), (597, NAN, True), (596, NAN, False)],
)  # fmt: skip
def test_a_quiet_reading_may_rest_until_it_has_something_to_show(dni, coolant_c, trips):
    # Each 64 W/m² warms this sensor by 1 K.
    block = Block(has_coolant=True, lit_k=15.625).read(None, coolant=25).read(30, dni=500, times=2)
    block.read(30, coolant=coolant_c, times=5).read(30, dni=dni, after_s=300)
    assert ("cell-frozen" in block.causes) == trips


def test_a_rest_that_began_in_unknown_light_is_judged_by_the_coolant():
    block = Block(has_coolant=True, lit_k=10).read(None, coolant=25).read(30)
    assert block.read(30, dni=900, coolant=27).read(30, after_s=300).causes == ["cell-frozen"]


@pytest.mark.parametrize(
    ("near_c", "trips"),
    [([30.74], True), ([30.75], False), ([30.76], False), ([30.5, 31], False),
     ([25], True), ([25, 25.74], True), ([25, 25.75], False)],
)  # fmt: skip
def test_a_reading_that_rose_beside_the_sun_has_answered_to_light_that_came_slowly(near_c, trips):
    block = Block().read(30, dni=900, on_sun=False).through(*near_c, near_sun=True)
    block.read(near_c[-1], times=10).read(near_c[-1], on_sun=True, near_sun=False, times=21)
    assert block.causes == ["cell-frozen"] * trips


@pytest.mark.parametrize("near_sun", [False, True])
def test_a_rise_counts_as_an_answer_only_beside_the_sun_even_just_after_a_start(near_sun):
    block = Block().through(30, *[35] * 10, dni=900, on_sun=False, near_sun=near_sun)
    block.read(35, on_sun=True, near_sun=False, times=21)
    assert block.causes == ([] if near_sun else ["cell-frozen"])


@pytest.mark.parametrize("maybe_lit", [False, True])
def test_light_that_may_have_been_there_all_along_is_no_step(maybe_lit):
    block = Block().read(35, dni=900, on_sun=False, maybe_lit=maybe_lit, times=10)
    block.read(35, on_sun=True, maybe_lit=False, times=21)
    assert block.causes == ([] if maybe_lit else ["cell-frozen"])


@pytest.mark.parametrize(("lit_k", "cool_down_k"), [(-1, 1), (3, 3), (12, 5), (None, 5)])
def test_a_hot_cell_need_not_cool_further_than_darkness_can_cool_it(lit_k, cool_down_k):
    block = Block(lit_k=lit_k)
    assert block.read(60).causes == ["cell-hot"]
    assert block.read(60 - cool_down_k, after_s=5).causes == ["cell-hot"]
    assert block.read(59.99 - cool_down_k).causes == []


@pytest.mark.parametrize(
    ("last_c", "lit_k", "lit_s", "trips"),
    [(0, 5.1, 4, True), (0, 5.1, 3, False), (0, 4.9, 9, False), (0.25, 20, 9, False)],
)
def test_a_reading_of_zero_must_soon_answer_light_that_warms(last_c, lit_k, lit_s, trips):
    block = Block(lit_k=lit_k).through(0.5, last_c, dni=receiver().design_dni_w_m2, on_sun=False)
    block.read(last_c, on_sun=True, near_sun=True, times=lit_s)
    assert block.causes == ["cell-frozen"] * trips
