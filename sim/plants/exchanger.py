"""The dish's shell-and-tube exchanger: coolant in the tubes, and city water against it."""

from math import expm1
from typing import NamedTuple

from sim.plants.fluids import WATER_20_C


class Exchanger(NamedTuple):
    """`w_k` is the heat for each kelvin of mean difference between the two liquids."""

    w_k: float
    city_c: float
    city_kg_s: float

    def above_city_k_w(self, coolant_w_k: float) -> float:
        """How much warmer than the city water the coolant leaves, for each watt, in counterflow.

        `coolant_w_k` is its flow times its heat capacity.
        """
        # The logarithm of the difference at the warm end over that at the cold end.
        growth = self.w_k * (1 / coolant_w_k - 1 / (self.city_kg_s * WATER_20_C.j_kg_k))
        # Equal streams keep one difference all along, and a huge exchanger leaves none.
        return (growth / expm1(min(growth, 700.0)) if growth else 1.0) / self.w_k
