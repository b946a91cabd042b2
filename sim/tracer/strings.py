"""The power of cells in series strings under uneven light."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from sim.plants.cells import Diode, Wiring
from sim.plants.optics import Size
from sim.tracer.rays import Floats

BYPASS_V = 0.5
# A string's power peaks a little under the current of one of its cells.
UNDER_SHARES = 1 - np.array([0.001, 0.01, 0.03, 0.06, 0.1, 0.15])
CELLS_TRIED = 24
CURVE_POINTS = 32


def grid(cells: int, size_m: Size) -> tuple[int, int]:
    """The columns and rows with which the cells are most nearly square."""
    ideal = sqrt(cells * size_m[1] / size_m[0])
    divisors = [rows for rows in range(1, cells + 1) if cells % rows == 0]
    rows = min(divisors, key=lambda rows: max(rows / ideal, ideal / rows))
    return cells // rows, rows


class Load(NamedTuple):
    """The unit of `power` is volts times the current of one cell in full light.

    `brightest_use` is the share of its light's current that the brightest cell delivers.
    """

    power: float
    brightest_use: float


def best_load(light: Floats, wiring: Wiring) -> Load:
    """`light` is each cell's share of the full light, string after string."""
    strings = [each for each in light.reshape(-1, wiring.cells // wiring.strings) if each.any()]
    if not strings:
        return Load(0.0, 0.0)
    curves = [_curve(each, wiring) for each in sorted(strings, key=np.max)]
    volts = np.concatenate([volts for volts, _ in curves])
    # Each string has a diode that keeps the others from driving it backwards.
    currents = np.array([np.interp(volts, *curve, right=0) for curve in curves])
    power = volts * currents.sum(axis=0)
    return Load(float(power.max()), float(currents[-1, power.argmax()] / light.max()))


def matched_power(light: Floats, diode: Diode) -> float:
    """If every cell had the best load of its own."""
    light = light[light > 0, None]
    currents = light * np.linspace(0.7, 0.999, 300)
    return float((currents * _volts(light - currents, diode, 0.0)).max(axis=1).sum())


def _curve(light: Floats, wiring: Wiring) -> tuple[Floats, Floats]:
    """A string's voltages in rising order, and its currents."""
    tried = np.sort(light)[:: 1 + len(light) // CELLS_TRIED] if wiring.bypassed else light.min()
    evenly = np.linspace(0, light.max() if wiring.bypassed else light.min(), CURVE_POINTS)[:-1]
    currents = np.sort(np.concatenate([evenly, np.outer(tried, UNDER_SHARES).ravel()]))[::-1]
    cells_v = _volts(light - currents[:, None], wiring.diode, BYPASS_V)
    return np.maximum(0, cells_v.sum(axis=1)), currents


def _volts(spare: Floats, diode: Diode, bypass_v: float) -> Floats:
    """`spare` is the light's current, less the string's. A cell with none is bypassed."""
    volts = diode.open_v + diode.thermal_v * np.log(np.maximum(spare, 1e-30))
    return np.where(spare > 0, np.maximum(volts, 0), -bypass_v)
