"""The faults of the receiver that the fitted sensors show too late, or not at all."""

import math
from collections.abc import Iterator

from safety.budget.races import lying_meter_race
from safety.rules.heat_balance import COLDER_K
from safety.rules.temperature import DNI_FLOOR_FRACTION
from tracker.budget.budget import Budget
from tracker.budget.gap import Gap

# What the estimate of a cell's temperature may be wrong by.
ESTIMATE_K = 1.0
# A sensor that the full sun warms by less than this cannot show that the light has gone.
FELT_K = 6.0
STRENGTHS = (DNI_FLOOR_FRACTION, 1.0)


def unseen(budget: Budget) -> Iterator[Gap]:
    for kind in (_hot_spot, _leak, _aged_paste, _blind_sensor, _shifted_mirror):
        yield from kind(budget)


def _hot_spot(budget: Budget) -> Iterator[Gap]:
    receiver, heat = budget.settings.receiver, budget.heat
    # With half the cooling, the plate stands twice as far above the coolant.
    plate_k = receiver.sensor_above_coolant_k
    extra_k = (heat.block_k if heat.block_k < math.inf else plate_k) + heat.held_back_k
    hottest_c = max(budget.tracks_up_to_c(strength) + strength * extra_k for strength in STRENGTHS)
    if hottest_c + ESTIMATE_K >= receiver.damage_c:
        trip_c = math.ceil(receiver.damage_c - extra_k - ESTIMATE_K) - 1
        lower = f", and so would limits.cell_trip_c = {trip_c}" * (trip_c >= receiver.working_c)
        yield Gap(
            ("hot-spot-unsensed",),
            True,
            "If a cell that has no sensor loses half its cooling on a hot day, it can reach "
            f"{hottest_c:.0f} °C unseen. A second cell sensor, on that cell, would cover this"
            f"{lower}.",
        )


def _leak(budget: Budget) -> Iterator[Gap]:
    receiver = budget.settings.receiver
    rise_k = lying_meter_race(receiver, budget.reaction, receiver.working_c).rise_k
    if any(budget.tracks_up_to_c(each) + each * rise_k >= receiver.damage_c for each in STRENGTHS):
        yield Gap(
            ("leak",),
            True,
            "If the receiver runs dry while the flow meter still turns, the cells can burn before "
            "their sensor shows it. A flow meter after the receiver would notice it, so fit yours "
            "there. A quicker cell sensor or a lower limits.cell_trip_c helps too.",
        )


def _aged_paste(budget: Budget) -> Iterator[Gap]:
    receiver = budget.settings.receiver
    if above_k := receiver.cell_above_sensor_k:
        spare_k = receiver.damage_c - budget.heat.held_back_k - ESTIMATE_K
        factor = 1 + min((spare_k - budget.tracks_up_to_c(s)) / (s * above_k) for s in STRENGTHS)
        yield Gap(
            ("paste-aged",),
            True,
            "If the layer under the cells ages, they get hotter, and no sensor on the block shows "
            f"it. They survive {math.floor(10 * factor) / 10:g} times today's resistance. Only a "
            "temperature sensor on a cell would notice. Look at the layer every year.",
        )


def _blind_sensor(budget: Budget) -> Iterator[Gap]:
    sensors = budget.settings.sensors
    alone = sensors.coolant_temp is None and len(sensors.cell_temp) == 1
    if alone and not budget.hottest_c + ESTIMATE_K < budget.settings.receiver.damage_c:
        yield Gap(
            ("probe-off", "temp-frozen"),
            True,
            "If the only cell sensor falls off or sticks, nothing limits the temperature, and the "
            "cells can burn in hot air. A coolant sensor (sensors.coolant_temp) would cover this.",
        )
    elif sensors.coolant_temp is None or budget.loop_k < 2 * COLDER_K:
        would = "A coolant sensor (sensors.coolant_temp)"
        if sensors.coolant_temp:
            would = "The air can be as warm as this coolant, so only a second sensor beside it"
        yield Gap(
            ("probe-off",),
            False,
            "A cell sensor that falls off the block can go unnoticed, and then no longer protects "
            f"the cells from a second fault. {would} would notice it.",
        )


def _shifted_mirror(budget: Budget) -> Iterator[Gap]:
    sensors, receiver = budget.settings.sensors, budget.settings.receiver
    felt = receiver.sensor_above_coolant_k >= FELT_K
    missing = [] if sensors.dni else ["a pyrheliometer (sensors.dni)"]
    if not (sensors.power or (felt and sensors.coolant_temp)):
        missing.append(
            "a coolant sensor (sensors.coolant_temp)" if felt else "a power meter (sensors.power)"
        )
    if missing:
        yield Gap(
            ("mirror-shift",),
            False,
            "If the mirror or the receiver shifts, the dish can track with its beam beside the "
            f"cells. With {' and '.join(missing)}, Sunward would notice that within minutes.",
        )
