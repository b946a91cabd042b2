"""The race between damage and darkness, worked out on paper."""

import pytest

from safety.budget.races import Heat, Race, escape_rise_k, lying_meter_race, races
from tests.safety.plant import NAN, REACTION, RECEIVER


def test_the_three_races():
    run_down, sudden, hot_spot = races(RECEIVER, REACTION)
    # Of 3.25 s of full light, the pump takes away 0.5 * (1 - exp(-6.5)) = 0.49925 s.
    assert run_down.case == "The pump stops with cells at 60 °C"
    assert run_down[1:] == pytest.approx((20.74925, 1.5, 2, 5.5015), abs=1e-5)
    assert sudden.case == "The coolant stops at once, or the flow meter falls silent as it stops"
    assert sudden[1:] == (20.25, 1.25, 2, 6)
    assert hot_spot == ("A hot spot halves the cooling under a cell sensor", 40.25, 2.25, 2, 4)


def test_with_a_lying_meter_the_race_starts_at_the_trip():
    case = "The flow meter lies, the coolant stops, and the cells pass 80 °C"
    assert lying_meter_race(RECEIVER, REACTION, 80) == (case, 10.25, 2.25, 2, 8)


@pytest.mark.parametrize(
    ("shutter_s", "damage_s", "move_s", "rise_k"),
    [(0.5, 20, 0.5, 3.5), (1.75, 20, 1.75, 6), (1.875, 20.125, 1.875, 6), (3, 20.25, 2, 6)],
)
def test_the_quicker_of_the_shutter_and_the_turn_counts(shutter_s, damage_s, move_s, rise_k):
    _, sudden, _ = races(RECEIVER, REACTION._replace(shutter_s=shutter_s))
    assert sudden[1:] == (damage_s, 1.25, move_s, rise_k)


def test_a_slowed_motor_stretches_only_the_turn():
    assert REACTION.slowed(0.5) == REACTION._replace(turn_s=4, fade_s=0.5)


@pytest.mark.parametrize(
    ("notice_s", "meter_lies", "rise_k"),
    [(2.25, False, 6), (2.25, True, 8), (0.25, True, 6), (5.25, False, 7)],
)
def test_the_worst_race_gives_the_rise_of_an_escape(notice_s, meter_lies, rise_k):
    reaction = REACTION._replace(temperature_notice_s=notice_s)
    assert escape_rise_k(RECEIVER, reaction, meter_lies) == rise_k


@pytest.mark.parametrize(
    ("damage_s", "safe"), [(3.49, False), (3.5, False), (3.51, True), (NAN, False)]
)
def test_a_tie_is_lost(damage_s, safe):
    race = Race("case", damage_s, 1.5, 2, 6)
    assert (race.dark_s, race.safe) == (3.5, safe)


def test_a_reaction_that_is_not_known_wins_no_race():
    assert not any(race.safe for race in races(RECEIVER, REACTION._replace(turn_s=NAN)))


def test_a_cell_that_is_held_back_starts_that_much_hotter():
    _, sudden, _ = races(RECEIVER, REACTION._replace(heat=Heat(held_back_k=3)))
    assert sudden[1:] == (18.75, 1.25, 2, 9)


def with_heat(**facts):
    return REACTION._replace(heat=Heat(**facts))


@pytest.mark.parametrize(
    ("ahead_k", "damage_s", "rise_k"), [(2, 19.25, 8), (20, 10.25, 12), (30, 10.25, 12)]
)
def test_the_heat_at_first_reaches_only_a_part_of_the_metal(ahead_k, damage_s, rise_k):
    _, sudden, hot_spot = races(RECEIVER, with_heat(reached_share=0.5, ahead_k=ahead_k))
    assert (sudden.damage_s, sudden.rise_k) == (damage_s, rise_k)
    assert hot_spot.rise_k == min(8, 4 + ahead_k / 2)


def test_a_sensor_at_the_edge_falls_behind_the_cells():
    reaction = with_heat(behind_k=6, held_back_k=1)
    assert [race.rise_k for race in races(RECEIVER, reaction)[1:]] == [7, 8]
    assert lying_meter_race(RECEIVER, reaction, 80).rise_k == 15


@pytest.mark.parametrize(
    ("block_k", "damage_s", "rise_k"), [(19, 204.5, 20), (39, 39.25, 40), (49, 39.25, 50)]
)
def test_half_the_cooling_warms_the_cells_by_no_more_than_the_blocks_rise(
    block_k, damage_s, rise_k
):
    slow = with_heat(block_k=block_k, ahead_k=2, reached_share=0.5)
    hot_spot = races(RECEIVER, slow._replace(temperature_notice_s=100.25))[2]
    assert (hot_spot.damage_s, hot_spot.rise_k) == (damage_s, rise_k)


def test_cells_that_lose_their_load_run_two_more_races():
    reaction = with_heat(unloaded_share=0.25, unloaded_k=4)
    assert races(RECEIVER, reaction)[3:] == [("The electrical load is lost", 72.25, 2.25, 2, 6)]
    mains = races(RECEIVER, reaction._replace(mains_notice_s=0.25))[4]
    assert mains.case == "The mains fails, and with it the pump and the load"
    assert mains[1:] == pytest.approx((15.14084, 0.25, 2, 7.77289), abs=1e-5)
