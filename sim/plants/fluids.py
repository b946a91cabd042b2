"""Coolants, and what it takes to push them through a duct."""

from dataclasses import dataclass
from math import pi

STEFAN_BOLTZMANN_W_M2_K4 = 5.670e-8
ZERO_C_K = 273.15
LAMINAR_BELOW_RE = 2300.0


@dataclass(frozen=True)
class Coolant:
    """Its properties do not vary with temperature."""

    kg_m3: float
    j_kg_k: float
    w_m_k: float
    pa_s: float
    boils_c: float
    freezes_c: float | None = None

    @property
    def prandtl(self) -> float:
        return self.j_kg_k * self.pa_s / self.w_m_k


WATER_20_C = Coolant(998, 4182, 0.598, 0.001002, 100, 0.0)
WATER_30_C = Coolant(996, 4180, 0.615, 0.000798, 100, 0.0)


@dataclass(frozen=True)
class Duct:
    """`laminar_friction` is Darcy's friction factor times the Reynolds number."""

    area_m2: float
    perimeter_m: float
    length_m: float
    laminar_friction: float = 64.0

    @classmethod
    def round(cls, diameter_m: float, length_m: float) -> "Duct":
        return cls(pi * diameter_m**2 / 4, pi * diameter_m, length_m)

    @classmethod
    def rectangular(cls, width_m: float, height_m: float, length_m: float) -> "Duct":
        # Shah and London's fit.
        terms = (1, -1.3553, 1.9467, -1.7012, 0.9564, -0.2537)
        friction = 96 * by_aspect(terms, width_m, height_m)
        return cls(width_m * height_m, 2 * (width_m + height_m), length_m, friction)

    @property
    def diameter_m(self) -> float:
        return 4 * self.area_m2 / self.perimeter_m

    def reynolds(self, coolant: Coolant, flow_kg_s: float) -> float:
        return 4 * flow_kg_s / (self.perimeter_m * coolant.pa_s)

    def pumping_w(self, coolant: Coolant, flow_kg_s: float) -> float:
        """Darcy's pressure drop times the flow, with Blasius's factor once that is the larger."""
        reynolds = self.reynolds(coolant, flow_kg_s)
        friction: float = max(self.laminar_friction / reynolds, 0.316 * reynolds**-0.25)
        speed_m_s = flow_kg_s / (coolant.kg_m3 * self.area_m2)
        return friction * self.length_m / self.diameter_m * speed_m_s**2 / 2 * flow_kg_s


def by_aspect(terms: tuple[float, ...], width_m: float, height_m: float) -> float:
    """A polynomial in the ratio of a rectangle's short side to its long one."""
    aspect = min(width_m, height_m) / max(width_m, height_m)
    return sum(term * aspect**power for power, term in enumerate(terms))
