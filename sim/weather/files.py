"""Read a weather file of any known format, and fit it to a run."""

from pathlib import Path

import numpy as np

from sim.weather import daylight, gaps, noon, repair, typical
from sim.weather.conditions import Weather, WeatherError
from sim.weather.formats import sheets
from sim.weather.formats.opening import Contents, opened
from sim.weather.formats.reader import read_rows
from sim.weather.options import ReadOptions
from sim.weather.record import Record
from sim.weather.rows import Floats, Stamp, show_time
from sim.weather.series import Series
from tracker.sky.site import Site

__all__ = ["ReadOptions", "WeatherFile", "read_weather"]

_NO_OPTIONS = ReadOptions()


class WeatherFile:
    """A file's weather. `site` is from its header, and `format` and `timing` say how it was read.

    `notes` tell people what had to be repaired. They are complete once it was fitted to a site.
    """

    def __init__(self, path: Path, contents: Contents, options: ReadOptions) -> None:
        layout = sheets.describe(contents, options)
        rows = read_rows(layout, options)
        self.path = path
        self.site: Site | None = layout.site
        self.format = layout.name
        self.timing = timing = rows.timing
        # From the clock of the rows to the moment of their values in UTC.
        self._offset_s = timing.utc_offset_s - timing.late_s
        clock_s = rows.clock_s + timing.stamp.value_at * timing.step_s
        folded_s = typical.fold(clock_s) if rows.may_be_typical else None
        self.typical_year = folded_s is not None
        if folded_s is None:
            clock_s, table = repair.in_order(clock_s, rows, self._show)
        else:
            clock_s, table = folded_s, rows.values
        values, value_notes = repair.possible(table, rows.has_other_columns)
        known = ~np.isnan(values[:, 0])
        self._bridge_s = gaps.longest_bridge_s(clock_s[known])
        kept = ~gaps.unbridged(clock_s, known, self._bridge_s)
        self._clock_s, self._values, self._measured = clock_s[kept], values[kept], known[kept]

        # The 29 February that most typical years lack is no gap.
        unbroken_s = typical.in_year(self._clock_s, 2000)[0] if self.typical_year else self._clock_s
        self.notes = rows.notes + gaps.notes(unbroken_s, timing.step_s, self._bridge_s, self._show)
        self.notes += repair.fill(self._clock_s, self._values, self._show) + value_notes
        self._first_s = float(self._clock_s[0]) - timing.stamp.before * timing.step_s
        self._last_s = float(self._clock_s[-1]) + timing.stamp.after * timing.step_s
        if not (kept[0] and kept[-1]):
            self.notes.append(f"It has DNI only from {self._cover()}; the rest is left out.")
        self._own_notes = self.notes

    def first_time_like(self, utc_s: float, duration_s: float) -> float:
        """The file's first moment at this time of day, or its start if a run would not fit then."""
        first_s = self._first_s - self._offset_s
        later_s = (utc_s - first_s) % 86_400
        return first_s + later_s * (self._first_s + later_s + duration_s <= self._last_s)

    def for_run(self, site: Site, start_utc_s: float, end_utc_s: float) -> Weather:
        """Return the weather for a span, after checking that the file fits it and the site."""
        line = self._span(self._fitted_to(site), start_utc_s, end_utc_s)
        if (
            start_utc_s < end_utc_s
            and _gap_s(line, start_utc_s, end_utc_s) >= end_utc_s - start_utc_s
        ):
            raise WeatherError(
                f"{self.path}: the whole run from {self._show(start_utc_s + self._offset_s)} is in "
                "a gap of the file. Change --start."
            )
        return Series(line.utc_s, line.values)

    def gap_s(self, start_utc_s: float, end_utc_s: float) -> float:
        """Return how much of a span is in long gaps."""
        return _gap_s(self._span(self._values, start_utc_s, end_utc_s), start_utc_s, end_utc_s)

    def record(self, site: Site) -> Record:
        """Return all that the file covers, after checking that it fits the site."""
        values = self._fitted_to(site)
        clock_s = typical.once(self._clock_s) if self.typical_year else self._clock_s
        first_s = clock_s[0] + self._first_s - self._clock_s[0]
        last_s = clock_s[-1] + self._last_s - self._clock_s[-1]
        clock_s = np.concatenate([[first_s], clock_s, [last_s]])
        return Record(self._line(clock_s, np.concatenate([values[:1], values, values[-1:]])))

    def _span(self, values: Floats, start_utc_s: float, end_utc_s: float) -> gaps.Line:
        start_s, end_s = start_utc_s + self._offset_s, end_utc_s + self._offset_s
        clock_s = self._clock_s
        if self.typical_year:
            clock_s, rows = typical.spread(clock_s, start_s, end_s)
            values = values[rows]
        else:
            self._check_cover(start_s, end_s)
        first, last = np.searchsorted(clock_s, [start_s, end_s])
        span = slice(max(first - 1, 0), last + 1)
        return self._line(clock_s[span], values[span])

    def _line(self, clock_s: Floats, values: Floats) -> gaps.Line:
        reach_s = self.timing.stamp.before * self.timing.step_s
        return gaps.line(clock_s - self._offset_s, values, self._bridge_s, reach_s)

    def _check_cover(self, start_s: float, end_s: float) -> None:
        rounding_s = 0.5  # as in the message, and for hours given as a fraction
        if not (self._first_s - rounding_s <= start_s and end_s <= self._last_s + rounding_s):
            raise WeatherError(
                f"{self.path}: it covers {self._cover()}, but the run is from "
                f"{self._show(start_s)} to {self._show(end_s)}. Change --start or --hours."
            )

    def _fitted_to(self, site: Site) -> Floats:
        """Return the values without a stuck sensor's, if they agree with the sun at the site."""
        utc_s, values, notes = self._clock_s - self._offset_s, self._values.copy(), []
        step_s = min(self.timing.step_s, 3600)
        stuck = daylight.stuck_at_night(utc_s, values[:, 0], step_s / 2, site)
        if len(stuck):
            values[stuck, 0] = 0
            notes.append(
                f"The DNI sticks at one value while the sun is down in {len(stuck)} row(s), first "
                f"at {self._show(self._clock_s[stuck[0]])}; using 0 there."
            )
        late_s = noon.late_s(self._line(self._clock_s, values), site)
        # A plain file does not say whether a row is the mean before its time or after it.
        slack_s = step_s * (1 if self.timing.stamp is Stamp.INSTANT else 0.5)
        # A line drawn across missing readings says nothing about the site.
        row = daylight.sunshine_at_night(utc_s, values[:, 0] * self._measured, slack_s, site)
        if row is not None:
            raise self._wrong_site(row, site, late_s)
        self.notes = [*self._own_notes, *notes, *filter(None, [noon.note(late_s, self.timing)])]
        return values

    def _wrong_site(self, row: int, site: Site, late_s: Floats) -> WeatherError:
        zone = "--weather-utc-offset HOURS" if self.timing.zone else "the offsets in its times"
        advice = f"If those are right, check {zone}."
        if options := noon.remedy(late_s, self.timing):
            advice = f"If those are right, give {options}."
        return WeatherError(
            f"{self.path}: it has {self._values[row, 0]:.0f} W/m2 of DNI at "
            f"{self._show(self._clock_s[row])}, when the sun is below the horizon at latitude "
            f"{site.latitude_deg:g}, longitude {site.longitude_deg:g}: wrong site or time zone. "
            f"{'Check' if self.site else 'The file gives no site, so give or check'} --lat, and "
            f"the sign of the longitude in --lon (west is negative). {advice}"
        )

    def _cover(self) -> str:
        return f"{self._show(self._first_s)} to {self._show(self._last_s)}"

    def _show(self, clock_s: float) -> str:
        text = show_time(clock_s - self._offset_s, self.timing.utc_offset_s)
        return text[len("2000-") :] if self.typical_year else text


def read_weather(path: Path, options: ReadOptions = _NO_OPTIONS) -> WeatherFile:
    """Read a file, whatever its name, or raise WeatherError."""
    with opened(path, options) as contents:
        return WeatherFile(path, contents, options)


def _gap_s(line: gaps.Line, start_utc_s: float, end_utc_s: float) -> float:
    return float(np.diff(line.utc_s.clip(start_utc_s, end_utc_s))[line.gap].sum())
