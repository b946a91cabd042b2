"""The safety budget: can the dish get away before the cells are damaged?"""

from typing import NamedTuple

from safety.settings import LimitSettings, ReceiverSettings


class Race(NamedTuple):
    """One way of losing the coolant, in the strongest sun."""

    case: str
    damage_s: float
    detect_s: float
    move_s: float

    @property
    def dark_s(self) -> float:
        return self.detect_s + self.move_s

    @property
    def safe(self) -> bool:
        return self.dark_s < self.damage_s


def races(
    limits: LimitSettings, receiver: ReceiverSettings, tick_s: float, move_s: float
) -> list[Race]:
    """`move_s` is the time that the dish needs to turn by `dark_deg`."""
    by_flow_s = limits.flow_lag_s + limits.flow_low_s + tick_s
    by_silence_s = limits.flow_age_max_s + tick_s
    by_temperature_s = limits.temp_lag_s + tick_s

    def damage_s(from_c: float) -> float:
        return (receiver.damage_c - from_c) / receiver.dry_rise_k_s

    working_s = damage_s(receiver.working_c)
    return [
        Race(
            f"The coolant stops with cells at {receiver.working_c:g} °C",
            working_s,
            by_flow_s,
            move_s,
        ),
        Race("The flow meter falls silent as it stops", working_s, by_silence_s, move_s),
        Race(
            f"It stops with cells just under the {limits.cell_trip_c:g} °C trip",
            damage_s(limits.cell_trip_c),
            min(by_flow_s, by_temperature_s),
            move_s,
        ),
    ]
