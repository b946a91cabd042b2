"""Catch a wrong clock by its symptom: clear days that are not centred on solar noon."""

import numpy as np

from sim.weather import solar
from sim.weather.gaps import Line
from sim.weather.options import STAMPS
from sim.weather.rows import DAY_S, Floats, Stamp, Timing
from tracker.sky.site import Site

# Haze moves a clear day by up to ten minutes. Mistaking what an hourly row means moves it by 30.
_WELL_OFF_S = 20 * 60
_MENDED_S = 12 * 60
_GRID_S = np.arange(-DAY_S / 2, DAY_S / 2, 600)
_MOST_DAYS = 400


def late_s(line: Line, site: Site) -> Floats:
    """Return how long after solar noon the sunshine of each clear day is centred.

    Clouds often favour the afternoon, so only a day counts that is lit for most of its length and
    looks the same in a mirror.
    """
    dni_w_m2 = line.values[:, 0].copy()
    dni_w_m2[:-1][line.gap] = dni_w_m2[1:][line.gap] = np.nan

    def sunshine(utc_s: Floats) -> Floats:
        return np.asarray(np.interp(utc_s, line.utc_s, dni_w_m2, np.nan, np.nan))

    # Cut the days at the file's own midnight, which a wrong zone may put anywhere.
    turn = (line.values[:, 0] * np.exp(2j * np.pi * (line.utc_s % DAY_S) / DAY_S)).sum()
    middle_s = np.angle(turn) / (2 * np.pi) * DAY_S
    days = np.unique(np.round((line.utc_s - middle_s) / DAY_S))
    grid_s = middle_s + days[:: len(days) // _MOST_DAYS + 1, None] * DAY_S + _GRID_S
    known = sunshine(grid_s)
    light = np.nan_to_num(known)
    total = light.sum(axis=1).clip(min=1)
    centre_s = grid_s[:, 0] + light @ (_GRID_S - _GRID_S[0]) / total

    mirrored = np.nan_to_num(sunshine(2 * centre_s[:, None] - grid_s))
    even = abs(light - mirrored).sum(axis=1) < 0.1 * total
    peak = light.max(axis=1, keepdims=True)
    sun_up = (solar.elevation_deg(grid_s, site) > 0).sum(axis=1)
    long = ((light > 0.1 * peak).sum(axis=1) > 0.8 * sun_up) & (sun_up < 0.9 * len(_GRID_S))
    cut_off = np.diff(np.isnan(known)) & (light[:, 1:] + light[:, :-1] > 0.5 * peak)
    clear = even & long & ~cut_off.any(axis=1) & (peak[:, 0] > 300)
    return solar.after_noon_s(centre_s[clear], site)


def note(days_late_s: Floats, timing: Timing) -> str | None:
    if not len(days_late_s):
        return None
    early_s, usual_s, later_s = np.percentile(days_late_s, [15, 50, 85])
    if len(days_late_s) >= 4 and later_s - early_s > 45 * 60 and timing.zone:
        fix = "--weather-time-zone NAME" if timing.fixed_offset else "--weather-utc-offset HOURS"
        return (
            "The sunshine is about an hour later on some clear days than on others, as if daylight "
            f"saving were misread. If it is, give {fix}."
        )
    if abs(usual_s) < _WELL_OFF_S:
        return None
    options = remedy(days_late_s, timing)
    return (
        f"On clear days the sunshine is centred {abs(usual_s) / 60:.0f} min "
        f"{'after' if usual_s > 0 else 'before'} solar noon. "
        + (f"If the site is right, give {options}." if options else "Check --lon and the clock.")
    )


def remedy(days_late_s: Floats, timing: Timing) -> str | None:
    """Return the fewest options that would centre the sunshine on noon, if any would."""
    if not len(days_late_s):
        return None
    usual_s, found = float(np.median(days_late_s)), []
    for word in (timing.stamp.word, *STAMPS):
        left_s = usual_s + (Stamp[word.upper()].value_at - timing.stamp.value_at) * timing.step_s
        stamp = [f"--weather-stamp {word}"] * (word != timing.stamp.word)
        if abs(left_s) < _MENDED_S:
            found.append((len(stamp), True, stamp))
        # The option does not override an offset that is written in a time.
        offset_h = (timing.utc_offset_s + left_s + DAY_S / 2) % DAY_S / 3600 - 12
        near_h = round(offset_h * 2) / 2
        if timing.fixed_offset and abs(offset_h - near_h) * 3600 < _MENDED_S:
            # Few clocks are on a half hour, so that is the last explanation.
            options = [f"--weather-utc-offset {near_h:g}", *stamp]
            found.append((len(options) + 2 * (near_h % 1 > 0), False, options))
    return " ".join(min(found, key=lambda each: each[:2])[2]) if found else None
