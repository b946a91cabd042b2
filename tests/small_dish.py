"""A builder's own plant: the tutorial's safe dish, and the bare dish that it begins with."""

import tomllib
from pathlib import Path

from tracker.settings.file import overlay

SAFE = (Path(__file__).parents[1] / "docs/small_dish.toml").read_text(encoding="utf-8")
SEVILLE_MORNING = "2027-06-21T11:00+02:00"


def small_dish(**tables):
    return overlay(tomllib.loads(SAFE), tables)


def bare_dish(has_shutter=True, **tables):
    """With no light guide, and small glued cells on a small block."""
    small = {"cells_m": 0.06, "image_m": 0.06, "block_kg": 0.4, "block_to_water_w_k": 90}
    table = small_dish(plant=small)
    del table["site"]["air_max_c"], table["outputs"]["alarm"]
    for key in ("peak_to_mean", "stack_m2_k_w", "block_m"):
        del table["plant"][key]
    if not has_shutter:
        del table["shutter"], table["outputs"]["shutter"], table["switches"]["shutter_closed"]
    return overlay(table, tables)
