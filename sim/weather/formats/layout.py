"""The description of a source, which is all that the table reader needs to know about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sim.weather.formats.table import Table
from sim.weather.formats.zones import Zone
from sim.weather.rows import Stamp
from tracker.sky.site import Site


@dataclass(frozen=True)
class Layout:
    """The site, the zone and the stamp are None where the source does not state them."""

    name: str
    table: Table
    header: list[str]
    # The first row that can hold units or data.
    below: int
    site: Site | None = None
    zone: Zone | None = None
    stamp: Stamp | None = None
    may_be_typical: bool = False
    # By field, where the usual names would find no column or the wrong one.
    columns: Mapping[str, str] = field(default_factory=dict)
    # By column name, where the unit is not written beside it.
    units: Mapping[str, str] = field(default_factory=dict)
    # By field, beyond the marks that any file may use.
    missing: Mapping[str, float] = field(default_factory=dict)
    # The file names no columns, so a user cannot choose among them.
    fixed_columns: bool = False
    # In the column after a reading, this marks it as bad.
    bad_flag: int | None = None
    # 130 is half past one, and 13 is 00:13.
    hhmm: bool = False
    # How many rows share the same hour as their time.
    rows_per_hour: int = 1
    # Where only the header has it.
    year: int | None = None
    # How far the written times are ahead of the clock.
    ahead_s: float = 0.0
    # How long after its time a value was taken.
    late_s: float = 0.0
    # The column of the sun's height in degrees, if the beam is given on level ground.
    sun_height: int | None = None
    # What to ask the source for, if the file has no DNI.
    dni_name: str | None = None
    notes: tuple[str, ...] = ()
