"""The only excuses. For one fault, that is `not_covered`. docs/safety.md lists those for two."""

from tests.long_runs.campaign.deadlines import AXIS_FAULTS, SLOWING
from tracker.budget.not_covered import not_covered

BURN = "cell under its limit"
LIGHT = "dark by the deadline"
COOLING = {"pump-stop", "mains-loss", "flow-low", "fan-stop", "hot-spot", "hot-spot-unsensed"}
# What must go wrong beside the cooling, for two faults to burn the cells.
SECOND_FAULTS = {
    "motors-stopped": {"estop", "stop"},
    "daemon-dead": {"restart", "pi-dead"},
    "slow-escape": AXIS_FAULTS | SLOWING | {"shutter-stuck"},
    "blind-sensor": {"flow-stuck", "temp-frozen", "hot-spot-unsensed"},
}
TWO_FAULT_NAMES = (*SECOND_FAULTS, "both-axes")


def excuse(rule, referee):
    """The name of what covers this breach, or None."""
    struck = referee.struck()
    for gap in not_covered(referee.promised):
        if (named := struck & set(gap.faults)) and (rule == LIGHT or (rule == BURN and gap.burns)):
            return f"not_covered {min(named)}"
    if len(struck) < 2:
        return None
    if rule == BURN:
        for name, faults in SECOND_FAULTS.items():
            if any(struck & COOLING - {second} for second in struck & faults):
                return name
    if rule == LIGHT and all(_immobile(axis, referee) for axis in ("azimuth", "elevation")):
        return "both-axes"
    return None


def _immobile(axis, referee):
    active = referee.world.faults.active
    causes = {f"jam-{axis}", f"driver-alarm:{axis}", "motor-supply", "supply-loss"}
    return bool(active & causes) or (axis == "elevation" and "dir-wire" in referee.struck())
