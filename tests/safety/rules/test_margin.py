"""No light at a temperature from which the dish cannot get away."""

import pytest

from safety.rules.margin import MarginRule
from tests.safety.plant import NAN, REACTION, receiver, verdict


class Cells:
    """In full sun they are 30 K above their coolant, and can get away from below 94 °C."""

    def __init__(self):
        self.rule = MarginRule(receiver(cell_above_coolant_k=30), REACTION)

    def at(self, cell_c, coolant_c=NAN, strength=1, permitted=True, flowing=True):
        self.found = verdict(self.rule.check, cell_c, coolant_c, strength, permitted, flowing)
        return self

    @property
    def state(self):
        return self.rule.too_warm, list(self.found)


COOL, WAITS, TRIPS = (False, []), (True, []), (True, ["cell-margin"])
AROUND_THE_LIMIT = pytest.mark.parametrize(
    ("over_k", "state"), [(-0.01, COOL), (0, TRIPS), (0.01, TRIPS)]
)


@AROUND_THE_LIMIT
@pytest.mark.parametrize(("strength", "limit_c"), [(0.75, 95.5), (1, 94), (1.25, 92.5)])
def test_the_limit_follows_the_sun(strength, limit_c, over_k, state):
    assert Cells().at(limit_c + over_k, strength=strength).state == state


@AROUND_THE_LIMIT
@pytest.mark.parametrize(("strength", "coolant_c"), [(0.75, 73), (1, 64)])
def test_warm_coolant_counts_before_the_cells_show_it(strength, coolant_c, over_k, state):
    assert Cells().at(60, coolant_c + over_k, strength).state == state


@AROUND_THE_LIMIT
@pytest.mark.parametrize(
    ("meter_lies", "speed_share", "limit_c"),
    [(False, 1, 94), (True, 1, 92), (False, 0.5, 90.5), (True, 0.5, 88.5)],
)
def test_poor_health_lowers_the_limit(meter_lies, speed_share, limit_c, over_k, state):
    cells = Cells()
    cells.rule.note_health(meter_lies, speed_share)
    assert cells.at(limit_c + over_k).state == state


def test_the_limit_returns_with_the_health():
    cells = Cells()
    cells.rule.note_health(True, 0.5)
    cells.rule.note_health(False, 1)
    assert cells.at(93.99).state == COOL


@pytest.mark.parametrize(("cell_c", "state"), [(92.99, COOL), (93, TRIPS), (93.01, TRIPS)])
def test_a_trip_stands_in_the_dark_until_there_is_a_kelvin_to_spare(cell_c, state):
    assert Cells().at(94).at(cell_c, permitted=False).state == state


def test_light_that_was_not_permitted_waits_without_a_trip():
    assert Cells().at(94, permitted=False).state == WAITS
    assert Cells().at(94).at(60).at(94, permitted=False).state == WAITS


def test_without_flow_the_flow_rule_names_the_cause():
    assert Cells().at(94).at(99, 30, flowing=False).state == WAITS


@pytest.mark.parametrize(("coolant_c", "hot"), [(59.99, True), (60, False), (NAN, False)])
def test_a_cell_far_above_what_its_coolant_explains_is_badly_cooled(coolant_c, hot):
    assert list(Cells().at(95, coolant_c).found) == ["cell-margin"] + ["cell-hot"] * hot


def test_the_messages_give_the_figures():
    assert Cells().at(95, 50).found == {
        "cell-margin": "A lit cell comes to about 95.0 °C. From above 94.0 °C the dish could not "
        "get away in time if the coolant stopped, so it waits until it is cooler.",
        "cell-hot": "A cell is at about 95.0 °C, where its coolant should hold it at 80.0 °C. "
        "Look for a blocked channel or a weak pump.",
    }
