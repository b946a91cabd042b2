"""The light that a receiver gets."""

from typing import NamedTuple


class Light(NamedTuple):
    """Each is a share of what it is when dead on. `power` is the electricity."""

    on_cells: float
    on_receiver: float
    on_brightest_cell: float
    power: float


DARK = Light(0.0, 0.0, 0.0, 0.0)
DEAD_ON = Light(1.0, 1.0, 1.0, 1.0)
