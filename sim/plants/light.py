"""The light that a receiver gets."""

from typing import NamedTuple


class Light(NamedTuple):
    """Each is a share of what it is when dead on. `power` is the electricity of all the
    cells, and `from_brightest_cell` that which leaves that cell, be it only for a bypass diode."""

    on_cells: float
    on_receiver: float
    on_brightest_cell: float
    power: float
    from_brightest_cell: float


DARK = Light(0.0, 0.0, 0.0, 0.0, 0.0)
DEAD_ON = Light(1.0, 1.0, 1.0, 1.0, 1.0)
