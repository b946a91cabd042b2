"""The receivers and coolers that `[plant]` can choose in place of a profile's own."""

from typing import NamedTuple


class System(NamedTuple):
    """The line `key = name` chooses it."""

    key: str
    name: str
    # What every report says of it.
    note: str
    # The keys that mean nothing without it, and the defaults that it changes.
    own_keys: tuple[str, ...]
    defaults: dict[str, float]


TOWER = System(
    "cooler",
    "tower",
    "The cooling tower was never built. Its figures are from a catalogue, or assumed.",
    ("tower_rated_w", "tower_draught_share", "humidity", "air_pressure_pa"),
    {"pump_w": 370.0, "fan_w": 180.0, "water_l": 40.0},
)
BOX = System(
    "receiver",
    "box",
    "The box receiver was proposed, but never built. Its layout and its flow are assumed.",
    ("box_columns", "box_rows", "gap_m"),
    {"pipe_diameter_m": 0.1},
)
EXCHANGER = System(
    "cooler",
    "shell-and-tube",
    "The study does not give the size of its exchanger or the flow of its city water.",
    ("exchanger_w_k", "city_kg_s", "city_c"),
    {},
)
HYBRID = System(
    "receiver",
    "hybrid",
    "The hybrid was proposed, but never built. Its size is assumed.",
    ("boiler_c", "condenser_c", "approach_k", "turbine_efficiency"),
    {"efficiency": 0.25},
)
