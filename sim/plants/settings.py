"""The `[plant]` table of each profile. docs/plants.md says where the figures come from."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from sim.plants.choices import BOX, EXCHANGER, HYBRID, TOWER, System
from sim.plants.optical_settings import OpticalKeys

CoolantName = Literal["water", "isopropyl-alcohol", "ethyl-acetate", "silicone-oil"]
InletC = Annotated[float, Field(ge=0, le=95)]
Length = Annotated[float, Field(ge=0.001, le=100)]
Conductance = Annotated[float, Field(ge=0.001, le=1e6)]
Stack = Annotated[float, Field(ge=0, le=1e-3)]
Efficiency = Annotated[float, Field(ge=0, le=0.6)]
LossPerK = Annotated[float, Field(ge=0, le=0.01)]
# Of the focal distance: cells and image that are this wide together are dark from 30° off the sun.
WIDEST_SHARE = 0.8


class _Plant(OpticalKeys):
    offered: ClassVar[tuple[System, ...]] = ()

    pump_lag_s: float = Field(default=0.5, gt=0)
    """The time constant with which the flow dies away after the pump stops. The default is assumed.
    Lower it if your flow stops sooner."""
    sensor_lag_s: float | None = Field(default=None, gt=0, le=60)
    """The time constant of the temperature probes. Take it from their data sheet. If it is left
    out, it is 0.4 s, or 5 s for a DS18B20."""
    motor_pull_in_share: float = Field(default=0.8, gt=0)
    """The share of its top speed at which a simulated motor can start without a ramp. The default
    is assumed. The motor's pull-in curve gives yours."""

    @property
    def systems(self) -> list[System]:
        """Those that are chosen."""
        return [system for system in self.offered if getattr(self, system.key) == system.name]

    @property
    def notes(self) -> list[str]:
        return [system.note for system in self.systems]

    @model_validator(mode="before")
    @classmethod
    def _defaults_follow_the_systems(cls, table: Any) -> Any:
        for system in cls.offered:
            if isinstance(table, dict) and table.get(system.key) == system.name:
                table = system.defaults | table
        return table

    @model_validator(mode="after")
    def _no_key_lacks_its_system(self) -> Self:
        for system in (each for each in self.offered if each not in self.systems):
            for key in system.own_keys:
                if getattr(self, key) != type(self).model_fields[key].default:
                    raise ValueError(f'{key} has no effect without {system.key} = "{system.name}"')
        return self


class NipcPlant(_Plant):
    """Figures from Tan (2013) unless marked."""

    offered = (TOWER,)

    profile: Literal["nipc"] = "nipc"
    mirror_area_m2: float = Field(default=4.16, gt=0, le=1000)
    """The area of all the mirrors together. The default is from the study."""
    optical_efficiency: float = Field(default=0.8, gt=0, le=1)
    """The share of the sunlight on the mirrors that reaches the receiver. The default is from the
    study."""
    focal_m: Length = 1.70
    """The distance from the mirrors to the cells. The default is from the study."""
    image_m: Length = 0.118
    """The width of the spot of light that was observed. The default is from the study. The safety
    budget takes this or the computed width, whichever is larger."""
    image_flat_fraction: float = Field(default=0.0883 / 0.118, gt=0, lt=1)
    """The share of that width in which the light is even. The default is from the study."""
    mirror_m: Length | None = None
    """The side of one square mirror. Measure it. If it is left out, it is 0.1 m, or as much more or
    less as the two keys above say that the image is wider or narrower than in the study."""
    mirror_gap_m: float = Field(default=0.0, ge=0, le=1)
    """The gap between two mirrors. The default is assumed."""
    cells_m: Length = 0.10
    """The side of the square of cells. The default is from the study."""
    block_width_m: Length = 0.180
    """The width of the cooling block. The default is from the study."""
    block_height_m: Length = 0.146
    """The height of the cooling block. The default is from the study."""
    stack_m2_k_w: Stack = 6.11e-5
    """The thermal resistance of one m² of the layers under the cells. The default is from the
    study."""
    efficiency: Efficiency = 0.2616
    """The efficiency of the cells at `efficiency_at_c`. The default is from the study."""
    efficiency_at_c: float = Field(default=47.5, ge=0, le=100)
    """The cell temperature at which that efficiency holds. The default is from the study."""
    efficiency_loss_per_k: LossPerK = 0.0014
    """What is subtracted from the efficiency for each kelvin, so that 0.0014 is 0.14 percentage
    points. The default is from the study."""
    flow_l_min: float = Field(default=35.0, ge=0.1, le=1000)
    """The flow of water. The default is from the study."""
    water_l: float = Field(default=12.0, ge=0.1)
    """The water in the whole loop. The default is from the study. With the tower, 40 is assumed."""
    pump_w: float = Field(default=100.0, ge=0)
    """The electrical power of the pump. The default is from the study, and is 370 with the
    tower."""
    fan_w: float = Field(default=50.6, ge=0)
    """The electrical power of the fan. The default is from the study, and is 180 with the tower."""
    conductances: Literal["fitted", "theory"] = "fitted"
    """Where the heat transfer of the block and the radiator comes from. Choose `"theory"` to use
    the study's correlations in place of the next two keys."""
    block_to_water_w_k: Conductance = 235.0
    """The heat from the block to the water for each kelvin between them. The default is fitted to
    the study's measurement."""
    radiator_w_k: Conductance = 235.0
    """The heat from the radiator to the air for each kelvin, with the fan on. The default is fitted
    to the study's measurement."""
    radiator_no_fan_w_k: Conductance = 107.0
    """The heat from the radiator to the air for each kelvin, with the fan off. The default is
    fitted to the study's measurement."""
    block_j_k: float = Field(default=1150.0, ge=1)
    """The heat capacity of the block. The default is fitted to the study's measurement."""
    block_to_air_w_k: Conductance = 1.0
    """The heat that the block loses to the air for each kelvin. The default is assumed."""
    cooler: Literal["radiator", "tower"] = "radiator"
    """What gives the water's heat to the air. Choose `"tower"` for the wet cooling tower, which was
    never built."""
    tower_rated_w: float = Field(default=17_500.0, ge=100, le=1e7)
    """The heat that the tower removes when it cools water from 37 to 32 °C at a wet bulb of 28 °C.
    Take it from the tower's catalogue."""
    tower_draught_share: float = Field(default=0.1, ge=0.01, le=1)
    """The share of the tower's air that still flows when its fan is off. The default is assumed."""
    humidity: float = Field(default=0.6, ge=0, le=1)
    """The relative humidity of the air at the tower, as a share. Take the daytime mean of your
    site. The study measured 0.45 to 0.72."""
    air_pressure_pa: float = Field(default=101_325.0, ge=50_000, le=110_000)
    """The pressure of the air at the tower. Subtract about 11 Pa from the default for each metre
    above the sea."""


class _HeldInletPlant(_Plant):
    """An exchanger brings the running loop to its inlet temperature, with this assumed lag."""

    loop_lag_s: float = Field(default=120.0, ge=1)
    """The time constant with which a heat exchanger brings the loop to its inlet temperature. The
    default is assumed."""
    efficiency_loss_per_k: LossPerK = 0.0045
    """The share of their efficiency at 25 °C that the cells lose for each kelvin. Take it from
    their data sheet."""


class DishPlant(_HeldInletPlant):
    """Figures from Darwish (2011) unless marked. Flow, inlet and `passes` follow the coolant."""

    offered = (BOX, EXCHANGER)

    profile: Literal["dish"] = "dish"
    suns: float = Field(default=250.0, ge=1, le=1000)
    """The concentration of the light on the cells. The default is from the study."""
    cells: int = Field(default=88, ge=1, le=10_000)
    """The number of cells of 1 cm² in a module. The default is from the study."""
    bypass_diodes: bool = False
    """Whether each cell has a diode that lets the current pass it when it gets too little light.
    The study names none."""
    efficiency: Efficiency = 0.25
    """The efficiency of the cells at 25 °C. The default is from the study."""
    plate_length_m: Length = 0.27
    """The length of the plate that carries the cells. The default is from the study."""
    plate_width_m: Length = 0.05
    """The width of that plate. The default is from the study."""
    plate_j_k: float = Field(default=140.0, ge=1)
    """The heat capacity of that plate. The default follows from the study."""
    tube_diameter_m: Length = 0.054
    """The diameter of the tube in which the plate is immersed. The default is from the study."""
    tube_length_m: Length = 0.50
    """The length of that tube. The default is from the study."""
    coolant: CoolantName = "water"
    """The liquid in the tube. Choose one of the four that the study compares."""
    flow_kg_s: float | None = Field(default=None, ge=0.01, le=200)
    """The flow of coolant. Leave it out to take the model's value for the coolant, times the number
    of modules."""
    inlet_c: InletC | None = None
    """The temperature of the coolant that comes in. Leave it out to take the model's value for the
    coolant."""
    passes: float | None = Field(default=None, gt=0, le=1)
    """The share of the light that passes through the tube and the coolant. Leave it out to take the
    model's value for the coolant."""
    resistivity_mohm_cm: float = Field(default=15.0, gt=0)
    """The resistivity of the clean coolant. The default is from the study."""
    image_m: float = Field(default=0.60, gt=0, le=10)
    """The width of the spot of light. The default is from the study."""
    focal_m: Length = 12.0
    """The distance from the mirror to the cells. The default is assumed."""
    stack_m2_k_w: Stack = 1e-5
    """The thermal resistance of one m² of the layers under the cells. The default is assumed."""
    pipe_length_m: Length = 30.0
    """The length of the loop's pipe, from which the pump's power is computed. The default is
    assumed."""
    pipe_diameter_m: Length = 0.032
    """The inner diameter of that pipe. The default is assumed, and is 0.1 with the box."""
    pump_efficiency: float = Field(default=0.5, ge=0.01, le=1)
    """The share of the pump's electrical power that moves the coolant. The default is assumed."""
    copper_absorbs: float = Field(default=0.0, ge=0, le=1)
    """The share of the light that the bare copper between the cells turns into heat. The study
    counts none. Take about 0.3 for bright copper, and 0.7 for tarnished copper."""
    receiver: Literal["tube", "box"] = "tube"
    """What holds the cells. Choose `"box"` for many modules behind a flat window, which was never
    built."""
    box_columns: int = Field(default=12, ge=1, le=100)
    """The number of modules side by side in the box, along the flow. The default is assumed."""
    box_rows: int = Field(default=2, ge=1, le=100)
    """The number of modules end to end in the box, across the flow. The default is assumed."""
    gap_m: float = Field(default=0.006, ge=0.001, le=0.05)
    """The depth of the coolant on each face of the modules in the box. The default gives the most
    net power. The study allows up to 5 cm."""
    cooler: Literal["held-inlet", "shell-and-tube"] = "held-inlet"
    """What removes the coolant's heat. Choose `"shell-and-tube"` to compute the inlet's temperature
    from an exchanger to city water, in place of `inlet_c`."""
    exchanger_w_k: Conductance | None = None
    """The heat that the exchanger passes for each kelvin between its two liquids. Take it from its
    data sheet, or leave it out for 150 for each module."""
    city_kg_s: float | None = Field(default=None, ge=0.001, le=1000)
    """The flow of city water through the exchanger. Measure it, or leave it out to assume 0.5 for
    each module."""
    city_c: float = Field(default=20.0, gt=0, lt=100)
    """The temperature of the city water that comes in. Measure it at the tap in summer."""

    @property
    def modules(self) -> int:
        return self.box_columns * self.box_rows if self.receiver == "box" else 1

    @model_validator(mode="after")
    def _inlet_is_held_or_computed(self) -> Self:
        if self.inlet_c is not None and EXCHANGER in self.systems:
            raise ValueError('inlet_c has no effect with cooler = "shell-and-tube"; give city_c')
        return self


class LinearPlant(_HeldInletPlant):
    """Figures from Chemisana and others (2008) unless marked."""

    offered = (HYBRID,)

    profile: Literal["linear"] = "linear"
    suns: float = Field(default=15.0, ge=1, le=100)
    """The concentration of the light on the cells. The default is from the study."""
    efficiency: Efficiency = 0.20
    """The efficiency of the cells at 25 °C. The default is from the study, and is 0.25 with the
    hybrid."""
    length_m: float = Field(default=1.0, ge=0.1, le=100)
    """The length of the row of cells. The default is from the study."""
    cell_width_m: Length = 0.01
    """The width of the row of cells. The default is from the study."""
    channel_width_mm: float = Field(default=7.0, ge=1, le=100)
    """The inner width of the water channel. The default is from the study."""
    channel_height_mm: float = Field(default=17.0, ge=1, le=100)
    """The inner height of the water channel. The default is from the study."""
    reynolds: float = Field(default=1000.0, ge=10, le=2300)
    """The Reynolds number in the channel, which sets the flow. The default is assumed."""
    inlet_c: InletC = 20.0
    """The temperature of the water that comes in. The default is assumed."""
    focal_m: Length = 0.5
    """The distance from the optics to the cells. The default is assumed."""
    wall_mm: float = Field(default=2.0, ge=0.1, le=20)
    """The thickness of the channel's wall. The default is assumed."""
    stack_m2_k_w: Stack = 1e-4
    """The thermal resistance of one m² of the layers under the cells. The default is assumed."""
    channel_to_air_w_k: Conductance = 0.2
    """The heat that the channel loses through its insulation for each kelvin. The default is
    assumed."""
    pump_efficiency: float = Field(default=1.0, ge=0.01, le=1)
    """The share of the pump's electrical power that moves the water or the R134a. The default is an
    ideal pump."""
    receiver: Literal["channel", "hybrid"] = "channel"
    """What cools the cells. Choose `"hybrid"` for boiling R134a that drives a turbine, which was
    never built and has a steady state only."""
    boiler_c: float = Field(default=60.0, ge=0, le=200)
    """The temperature at which the hybrid's R134a boils, which must be below 101 °C. Find the best
    one with `sunward receiver --sweep boiler`."""
    condenser_c: float | None = Field(default=None, ge=-90, le=200)
    """The temperature at which the hybrid's R134a condenses. Leave it out to take the air's
    temperature plus `approach_k`."""
    approach_k: float = Field(default=0.0, ge=0, le=50)
    """How much warmer the hybrid's cells are than its boiler, and its condenser than the air. The
    default is the study's ideal. About 10 is realistic."""
    turbine_efficiency: float = Field(default=1.0, ge=0.01, le=1)
    """The share of an ideal turbine's work that the hybrid's turbine gives as electricity. The
    default is the study's ideal. About 0.7 is realistic."""


class MicrochannelPlant(_HeldInletPlant):
    """Figures from Harb, Elsayed and Sedrak unless marked."""

    profile: Literal["microchannel"] = "microchannel"
    efficiency: Efficiency = 0.12
    """The efficiency of the cell at 25 °C. The default is from the study."""
    cell_m: Length = 0.125
    """The side of the square cell. The default is from the study."""
    channels: int = Field(default=104, ge=26, le=104)
    """The number of channels in the heat sink. The default is from the study."""
    channel_width_mm: float = Field(default=0.710, ge=0.05, le=10)
    """The width of one channel. The default is from the study."""
    channel_height_mm: float = Field(default=0.8233, ge=0.05, le=10)
    """The height of one channel. The default is from the study."""
    wall_mm: float | None = Field(default=None, ge=0.05, le=10)
    """The thickness of the wall between two channels. Leave it out to spread the channels evenly
    over the heat sink, as the study does."""
    inlet_c: InletC = 30.0
    """The temperature of the water that comes in. The default is from the study."""
    suns: float = Field(default=10.0, ge=1, le=20)
    """The concentration of the light on the cell. The default is assumed."""
    reynolds: float = Field(default=400.0, ge=10, le=2300)
    """The Reynolds number in a channel, which sets the flow. The default is assumed."""
    focal_m: Length = 2.0
    """The distance from the optics to the cell. The default is assumed."""
    base_mm: float = Field(default=0.527, ge=0.1, le=50)
    """The thickness of the heat sink's base. The default is from the study."""
    sink_to_air_w_k: Conductance = 0.05
    """The heat that the sink loses to the air for each kelvin. The default is assumed."""
    pump_efficiency: float = Field(default=1.0, ge=0.01, le=1)
    """The share of the pump's electrical power that moves the water. The default is an ideal
    pump."""


class CustomPlant(_Plant):
    """A point focus on cells that lie on a water-cooled block, as its builder can measure it."""

    profile: Literal["custom"] = "custom"
    mirror_area_m2: float = Field(ge=0.01, le=1000)
    """The area of the mirror, as the sun sees it. For a round dish, multiply the square of its
    diameter by 0.785, and subtract what is in shadow."""
    focal_m: float = Field(ge=0.05, le=50)
    """The distance from the mirror to the cells. Measure it from the middle of the mirror."""
    cells_m: float = Field(ge=0.002, le=2)
    """The side of the square of cells. Measure it with a ruler."""
    image_m: float = Field(ge=0.002, le=2)
    """The width of the spot of light on the cells. You can measure it safely on the image of the
    full moon."""
    efficiency: float = Field(ge=0.01, le=0.6)
    """The share of the light that the cells turn into electricity at 25 °C. Take it from their data
    sheet."""
    cell_limit_c: float = Field(ge=50, le=180)
    """The highest temperature that the cells can stand. Take it from their data sheet."""
    block_kg: float = Field(ge=0.005, le=200)
    """The mass of the cooling block. Weigh it when it is empty."""
    block_material: Literal["copper", "aluminium"]
    """The metal of the cooling block. If it has both metals, choose copper, which stores less heat
    for its mass."""
    flow_l_min: float = Field(ge=0.1, le=1000)
    """The flow of water through the block. Measure it with a bucket and a stopwatch."""
    peak_to_mean: float | None = Field(default=None, ge=1, le=1000)
    """The light on the brightest cell, divided by the mean light on all the cells. Photograph the
    full moon's image on paper, in raw format, and compare the brightness. A light guide brings it
    near 1. The estimate follows from the mirror and the spot, and is about 5 for a bare dish."""
    block_m: Length | None = None
    """The side of the block's square face, which with its mass gives its thickness. Measure it with
    a ruler. The estimate is a block that is 8 times as wide as it is thick."""
    block_to_water_w_k: Conductance | None = None
    """The heat that the block gives to the water, for each kelvin that it is warmer than the water
    that comes in. Cover the block's face with a heater of known power, and divide that
    power by the difference. The estimate is 20,000 for each m² of cells, and less if the flow is
    low."""
    radiator_w_k: Conductance | None = None
    """The heat that the radiator gives to the air, for each kelvin that the water leaves it warmer
    than the air. Measure it with the same heater. The estimate is a radiator that holds the water
    13 K above the air."""
    optical_efficiency: float | None = Field(default=None, ge=0.1, le=1)
    """The share of the sunlight on the mirror that reaches the receiver. Multiply the mirror's
    reflectance by the transmission of any glass. The estimate is 0.9."""
    stack_m2_k_w: Stack | None = None
    """The thermal resistance of one m² of the layers between the cells and the block. Add up each
    layer's thickness divided by its conductivity. The estimate is 0.00006, as for glued cells.
    Cells that are soldered on a ceramic carrier have about 0.00001."""
    efficiency_loss_per_k: LossPerK | None = None
    """The share of their efficiency that the cells lose for each kelvin above 25 °C. Take it from
    their data sheet. The estimate is 0.0045, or 0.002 for an efficiency of 28 % or more."""
    water_l: float | None = Field(default=None, ge=0.01)
    """The water in the whole loop. Measure it when you fill the loop. The estimate is what the pump
    moves in 15 s."""
    pump_w: float = Field(default=0.0, ge=0)
    """The pump's power, which is taken off the net yield. Read it from the pump's label."""
    fan_w: float = Field(default=0.0, ge=0)
    """The fan's power, which is taken off the net yield. Read it from the fan's label."""

    @model_validator(mode="after")
    def _sizes_fit(self) -> Self:
        if self.cells_m + self.image_m > WIDEST_SHARE * self.focal_m:
            raise ValueError(
                f"cells_m = {self.cells_m:g} and image_m = {self.image_m:g} are too wide for "
                f"focal_m = {self.focal_m:g}: the dish would have to turn about 30° or more to "
                "take the light off. All three are in metres"
            )
        if self.block_m is not None and self.block_m < self.cells_m:
            raise ValueError(
                f"cells_m = {self.cells_m:g} does not fit on block_m = {self.block_m:g}. Both are "
                "in metres"
            )
        return self


Plant = NipcPlant | DishPlant | LinearPlant | MicrochannelPlant | CustomPlant
