"""How heat crosses a cooling block, in closed form. Each figure is in K for one watt.

The heat enters through a disc in the middle of one face, and the other face is cooled evenly.
"""

from math import exp, expm1, log1p, pi, sqrt, tanh
from typing import NamedTuple

# The formula for spreading is good to about a tenth.
SPREADING_SPARE = 1.1
# For a point of heat on a round fin, this factor is from 0.146 to 0.177.
GATHERING = 0.18


class Metal(NamedTuple):
    kg_m3: float
    j_kg_k: float
    w_m_k: float


# Aluminium is the usual alloy, which conducts less than the pure metal.
METALS = {"copper": Metal(8960.0, 385.0, 390.0), "aluminium": Metal(2700.0, 897.0, 167.0)}


class Slab(NamedTuple):
    """A square block."""

    side_m: float
    thickness_m: float
    metal: Metal

    @property
    def through_k_w(self) -> float:
        """From one face to the other, with even heat."""
        return self.thickness_m / (self.metal.w_m_k * self.side_m**2)

    def film_k_w(self, whole_w_k: float) -> float:
        """The water's part of the way from the top face to the inlet, which is at least half."""
        return max(1 / whole_w_k - self.through_k_w, 0.5 / whole_w_k)

    def spreading_k_w(self, lit_m2: float, film_k_w: float) -> float:
        """How far the middle of the face is above its mean, by Lee, Song, Au and Moran (1995)."""
        outer_m, lit_m = self.side_m / sqrt(pi), sqrt(min(lit_m2, self.side_m**2) / pi)
        ratio, w_m_k = lit_m / outer_m, self.metal.w_m_k
        biot, wave = 1 / (film_k_w * pi * outer_m * w_m_k), pi + 1 / (sqrt(pi) * ratio)
        deep = tanh(wave * self.thickness_m / outer_m)
        depth_factor = (biot * deep + wave) / (biot + wave * deep)
        return SPREADING_SPARE * (1 - ratio) * depth_factor / (pi * w_m_k * lit_m)

    def gathers_k_w(self, lit_m2: float, film_k_w: float) -> float:
        """How much farther the middle gets above the mean when the film is lost, as for a fin."""
        sheet_w_k, dark_share = self.metal.w_m_k * self.thickness_m, 1 - lit_m2 / self.side_m**2
        growth = log1p(GATHERING / (pi * film_k_w * sheet_w_k))
        return max(0.0, dark_share) * growth / (4 * pi * sheet_w_k)

    def edge_share(self, lit_m2: float, film_k_w: float) -> float:
        """The rise of the block's edge above the coolant, over its mean rise, as for a fin."""
        outer = 0.5 / sqrt(film_k_w * self.metal.w_m_k * self.thickness_m)
        inner = outer * min(1.0, sqrt(lit_m2) / self.side_m)
        return exp(inner - outer) * outer * expm1(-2 * inner) / (inner * expm1(-2 * outer))

    def edge_below_k_w(self, lit_m2: float) -> float:
        """How far the edge of a block with no coolant stays below its mean."""
        dark_share = max(0.0, 1 - lit_m2 / self.side_m**2)
        return dark_share / (8 * pi * self.metal.w_m_k * self.thickness_m) + self.through_k_w / 6
