"""Where on Earth the concentrator stands."""

from datetime import tzinfo
from unicodedata import category
from zoneinfo import ZoneInfoNotFoundError

from pydantic import Field, field_validator

from safety.section import Section
from tracker.sky.zone import local_zone

AIR_MAX_C = 45.0


class Site(Section):
    """Where the dish stands. Longitude is positive east."""

    latitude_deg: float = Field(ge=-90, le=90)
    """The latitude of the dish, where north is positive. Read it from a map or a GPS receiver, to
    three decimals. A real dish never takes it from the profile."""
    longitude_deg: float = Field(ge=-180, le=180)
    """The longitude of the dish, where east is positive and west is negative. Read it from a map or
    a GPS receiver, to three decimals. A real dish never takes it from the profile."""
    altitude_m: float = Field(default=0.0, ge=-500, le=9000)
    """The height of the site above sea level, from which the refraction of sunlight is computed. A
    rough value from a map is enough."""
    air_temp_c: float = Field(default=12.0, ge=-90, le=60)
    """The usual air temperature, which is used only for refraction. The yearly mean is enough."""
    air_max_c: float = Field(default=AIR_MAX_C, ge=-20, le=60)
    """The hottest air in which the dish must track. Take the record of a nearby weather station,
    and add a few degrees for a roof. For the profile `custom`, the safety budget is for this
    air."""
    name: str | None = Field(default=None, min_length=1, max_length=60)
    """What the dashboard, the alerts and Home Assistant call this dish. Choose one line of text."""
    time_zone: str | None = Field(default=None, min_length=1, max_length=60)
    """The time zone of the dashboard, the alerts and the daily totals, such as `"Europe/Madrid"`.
    `timedatectl list-timezones` lists the names. If it is left out, the days follow the whole hour
    that is nearest to solar time."""

    @field_validator("name")
    @classmethod
    def _name_is_one_line(cls, name: str | None) -> str | None:
        # It goes into the subject of an e-mail, where a line break would begin another header.
        if name and any(category(letter) in ("Cc", "Zl", "Zp") for letter in name):
            raise ValueError("must be one line of text, with no control characters")
        return name

    @field_validator("time_zone")
    @classmethod
    def _zone_exists(cls, name: str | None) -> str | None:
        try:
            local_zone(name, 0.0)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(
                f'{name!r} is not an IANA time zone, such as "America/Los_Angeles". '
                "`timedatectl list-timezones` lists them"
            ) from None
        return name

    @property
    def zone(self) -> tzinfo:
        return local_zone(self.time_zone, self.longitude_deg)

    def place(self) -> dict[str, float]:
        """All that the sun's position depends on."""
        return self.model_dump(
            include={"latitude_deg", "longitude_deg", "altitude_m", "air_temp_c"}
        )

    @property
    def label(self) -> str:
        """With letters for the signs, where a wrong one is easier to spot."""
        north = "N" if self.latitude_deg >= 0 else "S"
        east = "E" if self.longitude_deg >= 0 else "W"
        return f"{abs(self.latitude_deg):g}° {north}, {abs(self.longitude_deg):g}° {east}"
