"""The rule that the block's warmth above its coolant must fit the light and the output."""

import math
from collections.abc import Sequence

from safety.causes import Findings
from safety.debounce import Lasting
from safety.settings import ReceiverSettings

# Two sound sensors may differ by nearly this much.
WARMTH_MIN_K = 5.0
# This share of the warmth that the full sun gives counts as light.
WARMTH_SHARE = 0.4
# Flowing coolant takes away the last sun's heat within the longer of these.
COOLS_WITHIN_S = 60.0
COOLS_WITHIN_LAGS = 3
# No lit block is colder than its coolant. This is on top of what its sensors differ by in the dark.
COLDER_K, COLDER_S = 3.0, 30.0
# Lit cells with a load give more than this share of their full output.
LOAD_SHARE, NO_LOAD_S = 0.02, 60.0


def warmth_k(receiver: ReceiverSettings) -> float:
    """The least rise of a cell sensor that is a sign of light."""
    return max(WARMTH_MIN_K, WARMTH_SHARE * receiver.sensor_above_coolant_k)


class HeatBalanceRule:
    """The heat balance of a receiver whose coolant flows. It needs a coolant sensor.

    The block is `uncooled` from a trip for heat until it is back at its coolant's temperature.
    """

    def __init__(self, receiver: ReceiverSettings) -> None:
        self.uncooled = self.shows_light = False
        self._warmth_k = warmth_k(receiver)
        self._least_w = LOAD_SHARE * (receiver.electric_w or math.nan)
        lag_s = receiver.sensor_above_coolant_k / receiver.dry_rise_k_s
        self._stays_warm = Lasting(max(COOLS_WITHIN_S, COOLS_WITHIN_LAGS * lag_s))
        self._stays_cold, self._stays_unloaded = Lasting(COLDER_S), Lasting(NO_LOAD_S)
        self._dark_k = -math.inf

    def check(
        self,
        above_k: Sequence[float],
        lit: bool,
        dark: bool,
        overheated: bool,
        output_w: float,
        now_mono_s: float,
        found: Findings,
    ) -> None:
        """`above_k` has each valid cell sensor less the coolant, and is empty without flow.

        `lit` and `dark` are what the encoders say. `shows_light` is set if the heat denies `dark`.
        """
        least_k, most_k = min(above_k, default=math.nan), max(above_k, default=math.nan)
        warm = most_k > self._warmth_k
        self.uncooled = warm and (overheated or self.uncooled)
        stays_warm = self._stays_warm.update(dark and warm, now_mono_s)
        self.shows_light = stays_warm and not self.uncooled
        if stays_warm and self.uncooled:
            found["cell-rising"] = (
                f"The block stays {most_k:.0f} K above its coolant in the dark, although the flow "
                "meter turns. No coolant reaches it. Look for a leak or for air in the loop."
            )
        if above_k and not lit:
            self._dark_k = min(0.0, least_k)
        if self._stays_cold.update(lit and least_k < self._dark_k - COLDER_K, now_mono_s):
            found["sensors-disagree"] = (
                f"A cell sensor reads {-least_k:.1f} K below the coolant, although the dish is on "
                "the sun. Check that it is still fixed to the block."
            )
        if self._stays_unloaded.update(lit and warm and output_w < self._least_w, now_mono_s):
            found["no-load"] = (
                "The receiver is warm from the sun, but the cells give no electricity, so they run "
                "hotter. Check the inverter or the charge controller, the fuses and the cables."
            )
