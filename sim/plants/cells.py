"""Cells as ideal diodes, and how they are wired."""

from math import log, log10
from typing import NamedTuple

from sim.plants.fluids import ZERO_C_K
from sim.plants.optical_settings import OpticalKeys


class Diode(NamedTuple):
    """In full light, a cell has `open_v`. Its dark current grows e-fold with each `thermal_v`."""

    open_v: float
    thermal_v: float


# Assumed.
TRIPLE_JUNCTION = Diode(3.1, 0.078)


class Wiring(NamedTuple):
    """The cells and strings of one module. The modules stand in columns and rows, in parallel."""

    diode: Diode
    cells: int = 1
    strings: int = 1
    bypassed: bool = True
    modules: tuple[int, int] = (1, 1)

    @classmethod
    def of(cls, plant: OpticalKeys, diode: Diode) -> "Wiring":
        return cls(diode, plant.cells, plant.parallel_strings, plant.bypass_diodes)


def silicon(suns: float, cell_c: float = 25.0) -> Diode:
    """By the equations of Mbewe and others (1985), as Darwish (2011) gives them."""
    return Diode(1.25 - (0.63 - 0.06 * log10(suns)) * (cell_c + ZERO_C_K) / 300, 0.026)


def fitted_diode(open_v: float, peak_v: float) -> Diode:
    """The diode whose power peaks at `peak_v`."""
    thermal_v = open_v - peak_v
    for _ in range(30):
        thermal_v = (open_v - peak_v) / log(1 + peak_v / thermal_v)
    return Diode(open_v, thermal_v)
