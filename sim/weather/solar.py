"""The sun to within half a degree, fast enough for every row of a long file.

pvlib is imported late: that takes seconds, and a file that is refused should not wait for it.
"""

import numpy as np

from sim.weather.rows import DAY_S, Floats
from tracker.sky.site import Site


def equation_of_time_s(utc_s: Floats) -> Floats:
    """Return how far a sundial is ahead of mean solar time."""
    from pvlib import solarposition

    return np.asarray(solarposition.equation_of_time_spencer71(_day_of_year(utc_s)) * 60)


def after_noon_s(utc_s: Floats, site: Site) -> Floats:
    """Return the time since the nearest solar noon, negative in the morning."""
    return (utc_s + site.longitude_deg * 240 + equation_of_time_s(utc_s)) % DAY_S - DAY_S / 2


def elevation_deg(utc_s: Floats, site: Site) -> Floats:
    from pvlib import solarposition

    zenith_rad = solarposition.solar_zenith_analytical(
        np.radians(site.latitude_deg),
        np.radians(after_noon_s(utc_s, site) / 240),
        solarposition.declination_spencer71(_day_of_year(utc_s)),
    )
    return np.asarray(90 - np.degrees(zenith_rad))


def _day_of_year(utc_s: Floats) -> Floats:
    return (utc_s // DAY_S) % 365.2422 + 1
