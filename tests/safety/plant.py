"""Round numbers for the rules. Test times are binary fractions, so that "at the limit" is exact."""

import math

from safety.budget.races import Reaction
from safety.settings import LimitSettings, ReceiverSettings

NAN = math.nan
START_S = 1000.0

# With no coolant the cells gain 2 K/s. In 1000 W/m² they are 20 K above their sensor.
RECEIVER = ReceiverSettings(
    design_dni_w_m2=1000,
    heat_w=2000,
    heat_capacity_j_k=1000,
    cell_above_sensor_k=20,
    working_c=60,
    damage_c=100,
    dark_deg=5,
)

# The worst race, a sudden stop, warms the cells by 6 K; with a lying meter by 8 K.
REACTION = Reaction(
    run_down_notice_s=1.5,
    sudden_notice_s=1.25,
    temperature_notice_s=2.25,
    pump_lag_s=0.5,
    turn_s=2,
    fade_s=0.25,
    shutter_s=math.inf,
)


def receiver(**changes):
    return RECEIVER.model_copy(update=changes)


def limits(**changes):
    """The least flow is 20 L/min."""
    usual = {
        "flow_nominal_l_min": 40,
        "flow_min_fraction": 0.5,
        "flow_low_s": 0.75,
        "cell_trip_c": 80,
        "cell_rise_k": 14,
        "coolant_trip_c": 60,
    }
    return LimitSettings(**usual | changes)


def verdict(check, *inputs):
    """What a rule's `check` finds."""
    found = {}
    check(*inputs, found)
    return found
