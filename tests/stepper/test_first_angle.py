"""The first angle of an axis that has none remembered."""

import math

from stepper.position import Position
from tests.support import settings_with


def test_a_shaft_half_a_turn_from_the_middle_is_found_in_spite_of_noise():
    settings = settings_with().azimuth
    position = Position(settings, 0.0, None)
    opposite_deg = (settings.min_deg + settings.max_deg) / 2 + 180
    for sample in range(3):
        position.observe((opposite_deg + 0.02 * (-1) ** sample) % 360, sample / 10, 0.0, 0.0)
    assert abs(math.remainder(position.offset_deg - opposite_deg, 360)) < 0.1
