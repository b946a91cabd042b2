"""Whether each device's samples come often enough for the rules that wait for them."""

from collections.abc import Iterator

from safety.interlocks import DNI_AGE_MAX_S
from safety.rules.resistivity import AGE_MAX_S as RESISTIVITY_AGE_MAX_S
from stepper.position import ENCODER_AGE_MAX_S
from tracker.settings.pace import AGE_KEYS, pace_of, slowest_paces
from tracker.settings.tables import Settings

# The commissioning commands stop an axis whose encoder is silent for this long.
HAND_AGE_MAX_S = 0.5
SUN_AGE_MAX_S = 1.0
METER_AGE_MAX_S = 5.0
# Older readings of these are not used, but nothing trips.
UNUSED_AFTER_S = {
    "dni": DNI_AGE_MAX_S,
    "sun": SUN_AGE_MAX_S,
    "outlet_temp": METER_AGE_MAX_S,
    "power": METER_AGE_MAX_S,
}
# With fewer counts to a turn of the axis, a stall cannot be told from noise in good time.
COUNTS_MIN = 2000
FASTER = "Use a higher baud rate, or put fewer devices on its bus."


def why_too_slow(settings: Settings) -> Iterator[str]:
    """What would trip with no fault at all, each with what to change."""
    for name, axis in (("azimuth", settings.azimuth), ("elevation", settings.elevation)):
        if (counts := 360 / axis.count_deg) < COUNTS_MIN:
            yield (
                f"{name}.encoder gives {counts:.0f} counts for a turn of the axis, and at least "
                f"{COUNTS_MIN} are needed. Fit a finer encoder, or gear it up and set "
                f"{name}.encoder.turns_per_axis_turn."
            )
        pace = pace_of(settings, f"{name}.encoder", "encoder")
        if pace.patient_s > ENCODER_AGE_MAX_S:
            yield f"{pace}, which is too slow to watch a moving axis. {FASTER}"
    for pace in slowest_paces(settings):
        key = AGE_KEYS.get(pace.quantity)
        if key and pace.oldest_s > (limit_s := getattr(settings.limits, key)):
            yield (
                f"{pace}, but limits.{key} is only {limit_s:g}. Set it to {pace.age_limit_s:g}, or "
                "make the readings faster."
            )
        elif pace.quantity == "resistivity" and pace.oldest_s > RESISTIVITY_AGE_MAX_S:
            yield f"{pace}, but it trips after {RESISTIVITY_AGE_MAX_S:g} s. {FASTER}"


def pace_warnings(settings: Settings) -> Iterator[str]:
    for name in ("azimuth", "elevation"):
        pace = pace_of(settings, f"{name}.encoder", "encoder")
        if pace.oldest_s > HAND_AGE_MAX_S:
            yield f"{pace}, so the commands that move an axis by hand will stop. {FASTER}"
    window_s = settings.limits.cell_rise_window_s
    for pace in slowest_paces(settings):
        if pace.oldest_s > (limit_s := UNUSED_AFTER_S.get(pace.quantity, pace.oldest_s)):
            yield f"{pace}, but it is used for only {limit_s:g} s. {FASTER}"
        elif pace.quantity == "cell_temp" and pace.every_s > window_s / 2:
            yield (
                f"{pace}. That is too slow to see a fast rise within limits.cell_rise_window_s = "
                f"{window_s:g}. Put fewer devices on its bus."
            )
