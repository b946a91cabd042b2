"""The only excuses. For one fault, that is `not_covered`. docs/safety.md lists those for two."""

from tests.long_runs.campaign.deadlines import AXIS_FAULTS, SLOWING
from tracker.budget.not_covered import not_covered

BURN = "cell under its limit"
LIGHT = "dark by the deadline"
SHUTTER = "shutter whole"
COOLING = {
    "pump-stop", "mains-loss", "flow-low", "fan-stop", "hot-spot", "hot-spot-unsensed", "leak",
}  # fmt: skip
# These are listed for their heat. They are no reason for light to stay on.
HEAT_ONLY = {"leak", "paste-aged", "probe-off", "temp-frozen", "mirror-shift"}
# What must go wrong beside the cooling, for two faults to burn the cells.
SECOND_FAULTS = {
    "motors-stopped": {"estop", "stop"},
    "daemon-dead": {"restart", "hang", "pi-dead"},
    "slow-escape": AXIS_FAULTS | SLOWING | {"shutter-stuck"},
    "blind-sensor": {"flow-stuck", "temp-frozen", "hot-spot-unsensed", "probe-off"},
    "no-load": {"load-lost"},
}
TWO_FAULT_NAMES = (*SECOND_FAULTS, "both-axes")


def excuse(rule, referee):
    """The name of what covers this breach, or None."""
    struck = referee.acting()
    for gap in not_covered(referee.promised):
        if (named := _named(struck, gap)) and _covers(gap, rule, named, referee):
            return f"not_covered {min(named)}"
    if len(struck) < 2:
        return None
    if rule == SHUTTER and struck & SECOND_FAULTS["slow-escape"]:
        return "slow-escape"
    if rule == BURN:
        for name, faults in SECOND_FAULTS.items():
            if any(struck & COOLING - {second} for second in struck & faults):
                return name
    if rule == LIGHT and all(_immobile(axis, referee) for axis in ("azimuth", "elevation")):
        return "both-axes"
    return None


def _named(struck, gap):
    """The stop command holds the motors as the emergency stop does."""
    return {"estop" if name == "stop" else name for name in struck} & set(gap.faults)


def _covers(gap, rule, named, referee):
    if rule == BURN:
        return gap.burns
    if "estop" in gap.faults:  # The shutter burns, and only then does the light come through.
        return rule in (SHUTTER, LIGHT) and referee.world.shutter.burnt
    return rule in (SHUTTER, LIGHT) and bool(named - HEAT_ONLY)


def _immobile(axis, referee):
    active = referee.world.faults.active
    causes = {f"jam-{axis}", f"driver-alarm:{axis}", "motor-supply", "supply-loss", "pulses-stop"}
    return bool(active & causes) or (axis == "elevation" and "dir-wire" in referee.acting())
