"""Settings for the history."""

from pydantic import Field

from safety.section import Section


class HistorySettings(Section):
    """Readings wait up to `write_every_s` in memory, to spare an SD card. Events never wait."""

    size_max_mb: float = Field(default=256.0, ge=4, le=100_000)
    """The largest size of the history file together with its write-ahead log. Lower it if the card
    has little free space."""
    write_every_s: float = Field(default=30.0, ge=1, le=600)
    """How long readings wait in memory before they are written. Raise it to reduce the wear of the
    card, or lower it to lose less in a power cut. Events never wait."""
