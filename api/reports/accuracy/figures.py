"""Pointing errors, filtered and grouped in the style of IEC 62817."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tracker.messages.status import iso_utc
from tracker.pointing.records import ErrorSample, ErrorSource

TITLE = "Pointing accuracy, in the style of IEC 62817"
CAVEAT = "This is not a test to that standard, and no certification."
DNI_MIN_W_M2 = 250.0
WIND_SPLIT_M_S = 4.0

ORIGINS: dict[ErrorSource, str] = {
    "truth": "Simulated: these errors are the simulator's truth.",
    "sensor": "These errors come from the sun sensor, which cannot see its own misalignment.",
}
LABELS = {
    "low_wind": f"Wind up to {WIND_SPLIT_M_S:g} m/s",
    "high_wind": f"Wind over {WIND_SPLIT_M_S:g} m/s",
    "unknown_wind": "Wind not measured",
    "all": "Any wind",
    "unknown_dni": "DNI not measured",
}
COLUMNS = ("", "Samples", "Median", "95th percentile")


@dataclass(frozen=True)
class Accuracy:
    """The samples of one source. The sensor's and the simulator's are never mixed."""

    source: ErrorSource
    samples: Sequence[ErrorSample]
    groups: dict[str, list[ErrorSample]]

    @property
    def dim_samples(self) -> int:
        return len(self.samples) - len(self.groups["all"]) - len(self.groups["unknown_dni"])

    @property
    def scope(self) -> str:
        first, last = (iso_utc(self.samples[i].utc_s)[:16].replace("T", " ") for i in (0, -1))
        return (
            f"{first} to {last} UTC. Left out for DNI of {DNI_MIN_W_M2:g} W/m² or less: "
            f"{self.dim_samples} of {len(self.samples)} samples."
        )

    def rows(self) -> list[tuple[str, ...]]:
        """The table under `COLUMNS`."""
        rows: list[tuple[str, ...]] = []
        for name, group in self.groups.items():
            if group or not name.startswith("unknown"):
                count, *angles_deg = _statistics(group).values()
                cells = ("-" if angle is None else f"{angle:.4f}°" for angle in angles_deg)
                rows.append((LABELS[name], str(count), *cells))
        return rows

    def fields(self) -> dict[str, Any]:
        return {
            "origin": ORIGINS[self.source],
            "first_utc": iso_utc(self.samples[0].utc_s),
            "last_utc": iso_utc(self.samples[-1].utc_s),
            "dim_samples": self.dim_samples,
            **{name: _statistics(group) for name, group in self.groups.items()},
        }


def by_source(samples: Sequence[ErrorSample]) -> list[Accuracy]:
    """The samples are oldest first."""
    found = []
    for source in ORIGINS:
        if own := [sample for sample in samples if sample.source == source]:
            groups: dict[str, list[ErrorSample]] = {name: [] for name in LABELS}
            for sample in own:
                if sample.dni_w_m2 is None:
                    groups["unknown_dni"].append(sample)
                elif sample.dni_w_m2 > DNI_MIN_W_M2:
                    groups["all"].append(sample)
                    groups[_wind_group(sample.wind_m_s)].append(sample)
            found.append(Accuracy(source, own, groups))
    return found


def _wind_group(wind_m_s: float | None) -> str:
    if wind_m_s is None:
        return "unknown_wind"
    return "low_wind" if wind_m_s <= WIND_SPLIT_M_S else "high_wind"


def _statistics(group: Sequence[ErrorSample]) -> dict[str, float | None]:
    errors_deg = [sample.error_deg for sample in group]
    median_deg, p95_deg = np.percentile(errors_deg, [50, 95]).tolist() if group else (None, None)
    return {"samples": len(group), "median_deg": median_deg, "p95_deg": p95_deg}
