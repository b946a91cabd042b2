"""The terms of the pointing model, as users type them and as the fit finds them."""

from pydantic import Field

from safety.section import Section


class Terms(Section):
    """Right and left are as seen from behind the dish. All zero is a perfect mount.

    Larger turns belong in the encoders' `zero_deg`: the park and stow positions are axis angles.
    """

    base_phi_deg: float = Field(default=0.0, ge=-10, le=10)
    """How far the base is turned clockwise, seen from above (Chong and Wong's phi). Leave it at 0,
    because calibration corrects this through the azimuth zero."""
    base_lambda_deg: float = Field(default=0.0, ge=-10, le=10)
    """How far the azimuth axis leans to the west (Chong and Wong's lambda). Calibration finds it,
    or you can measure it with a spirit level."""
    base_zeta_deg: float = Field(default=0.0, ge=-10, le=10)
    """How far the azimuth axis leans to the north (Chong and Wong's zeta). Calibration finds it, or
    you can measure it with a spirit level."""
    azimuth_zero_deg: float = Field(default=0.0, ge=-10, le=10)
    """How much too high the azimuth encoder reads. Calibration finds it. Correct a large error with
    `sunward set-zero` instead."""
    elevation_zero_deg: float = Field(default=0.0, ge=-10, le=10)
    """How much too high the elevation encoder reads. Calibration finds it. Correct a large error
    with `sunward set-zero` instead."""
    collimation_deg: float = Field(default=0.0, ge=-3, le=3)
    """How far the optical axis looks to the right of a right angle with the elevation axis.
    Calibration finds it."""
    axis_skew_deg: float = Field(default=0.0, ge=-3, le=3)
    """How far the elevation axis slopes down to the right. Calibration finds it."""
    sag_deg: float = Field(default=0.0, ge=-1, le=1)
    """How far the optical axis droops at the horizon. The droop falls with the cosine of the
    elevation. Calibration finds it."""
    azimuth_eccentricity_sin_deg: float = Field(default=0.0, ge=-1, le=1)
    """The azimuth encoder reads too high by this times the sine of its angle. Calibration finds
    it."""
    azimuth_eccentricity_cos_deg: float = Field(default=0.0, ge=-1, le=1)
    """The azimuth encoder reads too high by this times the cosine of its angle. Calibration finds
    it."""
    elevation_eccentricity_sin_deg: float = Field(default=0.0, ge=-1, le=1)
    """The elevation encoder reads too high by this times the sine of its angle. Calibration finds
    it."""
    elevation_eccentricity_cos_deg: float = Field(default=0.0, ge=-1, le=1)
    """The elevation encoder reads too high by this times the cosine of its angle. Leave it at 0,
    because calibration corrects this through the sag."""
    azimuth_twice_sin_deg: float = Field(default=0.0, ge=-1, le=1)
    """The azimuth encoder reads too high by this times the sine of twice its angle. Calibration
    finds it."""
    azimuth_twice_cos_deg: float = Field(default=0.0, ge=-1, le=1)
    """The azimuth encoder reads too high by this times the cosine of twice its angle. Calibration
    finds it."""
    elevation_twice_sin_deg: float = Field(default=0.0, ge=-1, le=1)
    """The elevation encoder reads too high by this times the sine of twice its angle. Calibration
    finds it."""
    elevation_twice_cos_deg: float = Field(default=0.0, ge=-1, le=1)
    """The elevation encoder reads too high by this times the cosine of twice its angle. Calibration
    finds it."""


TWICE_TERMS = tuple(name for name in Terms.model_fields if "_twice_" in name)


class PointingSettings(Terms):
    """`[pointing]`. Its terms are model 0: in use until a fit is better, and each fit's start."""

    calibrate_nightly: bool = False
    """Whether the controller fits the pointing model every evening. Switch it on if you do not want
    to run `sunward calibrate` yourself."""

    @property
    def terms(self) -> Terms:
        return Terms(**self.model_dump(include=set(Terms.model_fields)))
