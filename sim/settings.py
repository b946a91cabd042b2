"""The simulated plant's own physics. The controller never reads these."""

from pydantic import Field

from safety.settings import Section
from tracker.settings import Settings


class NipcPlant(Section):
    """Figures from Tan (2013) unless marked. docs/simulator.md explains the fitted ones."""

    mirror_area_m2: float = Field(default=4.16, gt=0)
    optical_efficiency: float = Field(default=0.8, gt=0, le=1)
    focal_m: float = Field(default=1.70, gt=0)
    image_m: float = Field(default=0.118, gt=0)
    image_flat_fraction: float = Field(default=0.0883 / 0.118, gt=0, lt=1)
    cells_m: float = Field(default=0.10, gt=0)
    block_width_m: float = Field(default=0.180, gt=0)
    block_height_m: float = Field(default=0.146, gt=0)
    stack_m2_k_w: float = Field(default=6.11e-5, ge=0, le=1e-3)
    efficiency: float = Field(default=0.2616, ge=0, le=0.6)
    efficiency_at_c: float = 47.5
    efficiency_loss_per_k: float = Field(default=0.0014, ge=0, le=0.01)
    flow_l_min: float = Field(default=35.0, gt=0, le=1000)
    water_l: float = Field(default=12.0, gt=0)
    # Fitted.
    block_j_k: float = Field(default=1150.0, gt=0)
    block_to_water_w_k: float = Field(default=235.0, gt=0)
    radiator_w_k: float = Field(default=235.0, gt=0)
    radiator_no_fan_w_k: float = Field(default=107.0, gt=0)
    # Assumed.
    block_to_air_w_k: float = Field(default=1.0, gt=0)
    pump_lag_s: float = Field(default=0.5, gt=0)


class SimSettings(Settings):
    plant: NipcPlant = NipcPlant()
