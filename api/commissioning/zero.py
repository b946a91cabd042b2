"""Make an encoder read the angle that the dish is really at."""

import math
from pathlib import Path
from typing import NamedTuple

from api.commissioning.hand_axis import HandAxis
from api.commissioning.rewrite import rewrite

# A zero that is this good is not worth typing in again.
CLOSE_ENOUGH_DEG = 0.05


class Zero(NamedTuple):
    """`in_effect` says that the settings file now has this zero."""

    in_effect: bool
    zero_deg: float
    backup: Path | None
    message: str


def set_zero(axis: HandAxis, at_deg: float, config: Path, only_print: bool) -> Zero:
    encoder = axis.settings.encoder
    change_deg = axis.angle_deg - at_deg
    zero_deg = encoder.zero_deg + change_deg
    if encoder.period_deg:
        change_deg = math.remainder(change_deg, encoder.period_deg)
        zero_deg = math.remainder(zero_deg, encoder.period_deg)
    zero_deg, table = round(zero_deg, 3), f"[{axis.name}.encoder]"
    line, backup, why_not = f"zero_deg = {zero_deg}", None, "The file is unchanged."
    if not only_print:
        try:
            backup = rewrite(config, (axis.name, "encoder", "zero_deg"), zero_deg)
        except (OSError, ValueError) as error:
            why_not = f"{config} cannot be changed: {getattr(error, 'strerror', None) or error}."
    if backup:
        message = f"Wrote {line} under {table}. The old file is kept as {backup}."
    elif abs(change_deg) <= CLOSE_ENOUGH_DEG:
        zero_deg = encoder.zero_deg
        message = f"zero_deg = {zero_deg} under {table} is right as it is."
    else:
        message = (
            f"{why_not} Put this line under {table}, then run this command again so that the "
            f"angle is remembered:\n{line}"
        )
        return Zero(False, zero_deg, None, message)
    axis.angle_deg, axis.turn_known = at_deg, True
    return Zero(True, zero_deg, backup, message)
