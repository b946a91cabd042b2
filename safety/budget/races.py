"""The safety budget: can the light be taken off before the cells are damaged?"""

import math
from typing import NamedTuple

from safety.settings import ReceiverSettings

# A hot spot halves the cooling, so its cells start to warm at half the rate of uncooled ones.
HOT_SPOT_SHARE = 0.5


class Heat(NamedTuple):
    """What a plant's model knows of its receiver in the strongest sun, beyond `[receiver]`.

    The defaults are those of even light on a plate that has one temperature.
    """

    # A series string that is half in the light makes its brightest cell this much hotter.
    held_back_k: float = 0.0
    # When the coolant stops, the heat at first reaches only this share of the metal.
    reached_share: float = 1.0
    # So the hottest cell gets ahead of the block's mean, and the sensor behind it, by up to these.
    ahead_k: float = 0.0
    behind_k: float = 0.0
    # The block's mean above its coolant.
    block_k: float = math.inf
    # With no electrical load the heat grows by this share, and a cell is at once this much hotter.
    unloaded_share: float = 0.0
    unloaded_k: float = 0.0


class Reaction(NamedTuple):
    """How long this plant takes to notice each kind of trouble, and to take the light off.

    The light fades as it slides off the cells, which saves as much heat as `fade_s` of full light.
    `shutter_s` is infinite without a shutter. `mains_notice_s` is None unless the plant is to
    survive a loss of mains.
    """

    run_down_notice_s: float
    sudden_notice_s: float
    temperature_notice_s: float
    pump_lag_s: float
    turn_s: float
    fade_s: float
    shutter_s: float
    stands_s: float = math.inf
    mains_notice_s: float | None = None
    heat: Heat = Heat()

    def slowed(self, speed_share: float) -> "Reaction":
        return self._replace(turn_s=self.turn_s / speed_share, fade_s=self.fade_s / speed_share)


class Race(NamedTuple):
    """One way of losing the cooling, in the strongest sun. The cells warm by `rise_k` in it."""

    case: str
    damage_s: float
    detect_s: float
    move_s: float
    rise_k: float

    @property
    def dark_s(self) -> float:
        return self.detect_s + self.move_s

    @property
    def safe(self) -> bool:
        return self.dark_s < self.damage_s


class _Loss(NamedTuple):
    """A way of losing the cooling. The block keeps `share` of the full heat.

    The cells are `step_k` hotter than is known at the start, and can warm by only `most_k`.
    """

    case: str
    detect_s: float
    step_k: float
    share: float = 1.0
    pump_lag_s: float = 0.0
    most_k: float = math.inf


def races(receiver: ReceiverSettings, reaction: Reaction) -> list[Race]:
    """The races that one fault starts, with the cells at their working temperature."""
    from_c, heat, lag_s = receiver.working_c, reaction.heat, reaction.pump_lag_s
    losses = [
        _Loss(
            f"The pump stops with cells at {from_c:.3g} °C",
            reaction.run_down_notice_s,
            heat.held_back_k,
            pump_lag_s=lag_s,
        ),
        _Loss(
            "The coolant stops at once, or the flow meter falls silent as it stops",
            reaction.sudden_notice_s,
            heat.held_back_k,
        ),
        _Loss(
            "A hot spot halves the cooling under a cell sensor",
            reaction.temperature_notice_s,
            heat.held_back_k + HOT_SPOT_SHARE * heat.behind_k,
            HOT_SPOT_SHARE,
            most_k=heat.block_k + HOT_SPOT_SHARE * heat.ahead_k,
        ),
    ]
    if more := heat.unloaded_share:
        case = "The electrical load is lost"
        losses.append(_Loss(case, reaction.temperature_notice_s, heat.unloaded_k, more))
        if reaction.mains_notice_s is not None:
            case = "The mains fails, and with it the pump and the load"
            losses.append(_Loss(case, reaction.mains_notice_s, heat.unloaded_k, 1 + more, lag_s))
    return [_race(loss, receiver, reaction, from_c) for loss in losses]


def lying_meter_race(receiver: ReceiverSettings, reaction: Reaction, trip_c: float) -> Race:
    """A leak, or two faults. It starts when the cells pass their trip, as nothing else shows it."""
    case = f"The flow meter lies, the coolant stops, and the cells pass {trip_c:.3g} °C"
    step_k = reaction.heat.held_back_k + reaction.heat.behind_k
    return _race(_Loss(case, reaction.temperature_notice_s, step_k), receiver, reaction, trip_c)


def escape_rise_k(receiver: ReceiverSettings, reaction: Reaction, meter_lies: bool) -> float:
    """The most that the cells warm between the next fault and darkness, in the strongest sun."""
    every = races(receiver, reaction)
    if meter_lies:
        every.append(lying_meter_race(receiver, reaction, receiver.working_c))
    return max(race.rise_k for race in every)


def _race(loss: _Loss, receiver: ReceiverSettings, reaction: Reaction, from_c: float) -> Race:
    move_s = min(reaction.turn_s, reaction.shutter_s)
    heated_s = loss.detect_s + min(reaction.turn_s - reaction.fade_s, reaction.shutter_s)
    if lag_s := loss.pump_lag_s:
        # A pump that runs down still takes away a share of the heat.
        heated_s -= lag_s * (1 - math.exp(-heated_s / lag_s))
    # The hottest cell warms with the metal that the heat has reached, and later with all of it.
    rate_k_s, ahead_k = loss.share * receiver.dry_rise_k_s, loss.share * reaction.heat.ahead_k
    first_k_s, spare_k = rate_k_s / reaction.heat.reached_share, receiver.damage_c - from_c
    rise_k = loss.step_k + min(first_k_s * heated_s, rate_k_s * heated_s + ahead_k)
    left_k, dark_s = spare_k - loss.step_k, loss.detect_s + move_s
    damage_s = max(left_k / first_k_s, (left_k - ahead_k) / rate_k_s) + dark_s - heated_s
    if loss.most_k < spare_k:
        # The damage never comes, so any time is a cautious one.
        damage_s = max(damage_s, dark_s * spare_k / loss.most_k)
    return Race(loss.case, damage_s, loss.detect_s, move_s, min(rise_k, loss.most_k))
