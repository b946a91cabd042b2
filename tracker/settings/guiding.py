"""Settings for guiding by a sun sensor or by the electrical output."""

from pydantic import Field

from safety.section import Section


class GuidingSettings(Section):
    """`min_signal` is the sum of the four quadrants, in the unit that their scale gives."""

    half_range_deg: float = Field(default=3.0, gt=0, le=10)
    """The pointing error at which all the light falls on one side of the sun sensor. Take half of
    the field of view in its data sheet."""
    min_signal: float = Field(default=200.0, gt=0)
    """The smallest sum of the four quadrants that counts as sunshine, in the unit that their
    `scale` gives. Add up their readings in `sunward doctor` in full sun, and take about a fifth."""
    trim_max_deg: float = Field(default=2.0, gt=0, le=5)
    """The largest correction of the aim before the first calibration. If the dish needs more, set
    the encoders' zeros more exactly."""
    trim_max_calibrated_deg: float = Field(default=0.6, gt=0, le=5)
    """The largest correction of the aim after a calibration. Keep it small, so that a faulty sun
    sensor cannot lead the dish far away."""
    search_deg: float = Field(default=6.0, ge=0, le=8)
    """How far the dish searches in each direction when the sun sensor does not see the sun. A
    search needs a DNI sensor. Write 0 to switch it off."""
    scan_every_min: float = Field(default=0.0, ge=0, le=1440)
    """How often the dish scans for the highest output by itself, where 0 means never. Set it if you
    have a power meter but no sun sensor."""
