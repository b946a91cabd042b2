"""A builder's own plant: the tutorial's safe dish, and the bare dish that it begins with."""

import tomllib
from pathlib import Path

from sim.world.world import true_receiver
from tests.support import Sky, Story, settings_with, utc_s
from tracker.settings.file import overlay
from tracker.sky.rough_sun import rough_sun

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


def on_the_sun(air_c=30, warm=False, truth=None, **tables):
    """The safe dish, just after its shutter has opened in the strongest sun.

    `truth` is how the plant differs from its description. A `warm` one has long been on the sun.
    """
    table, sky = small_dish(**tables), Sky(1100, air_c)
    sun = rough_sun(settings_with(**table).site, utc_s(SEVILLE_MORNING))
    story = Story(SEVILLE_MORNING, axes_deg=(sun[0], sun[1] - 13), sky=sky, **table)
    if truth:
        story.world.receiver = true_receiver(
            story.settings.plant.model_copy(update=truth), 1, air_c
        )
    story.until(lambda: story.world.receiver.on_cell_fraction > 0.9, 120, every_s=1)
    for _ in range(20 * warm):
        story.run(1).world.receiver.coolant_c += 0.5
    story.run(5).watch_afresh()
    return story
