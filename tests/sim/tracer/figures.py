"""Each target for the light and the cells, beside what the tracer gives."""

from functools import cache
from math import cos, radians, sin
from typing import NamedTuple

import numpy as np

from sim.plants.catalogue import model_of
from sim.plants.cells import silicon
from sim.plants.dish import DIODE
from sim.plants.settings import CustomPlant
from sim.tracer import spectrum
from sim.tracer.beam import EDGE_SHARE, TOP_SHARE, FluxMap, above, beam, peak_suns
from sim.tracer.strings import best_load
from sim.tracer.tables import LightTables
from sim.tracer.trace import Tracer, Window
from sim.tracer.tube import LIQUID_INDEX, Tube, Wall, trace_tube
from tests.small_dish import bare_dish
from tests.support import settings_with

ON_SUN = (0.0, 0.0)
ERRORS_DEG = (0.3, 0.5, 1, 2, 3, 5, 10)
WIRING_ERRORS_DEG = (0, 0.2, 0.3, 0.5, 1)
TUBE = Tube(0.027, 0.05, LIQUID_INDEX["water"])


class Target(NamedTuple):
    """`within` is a share if `relative`. Without it, we disagree, and the note says why.

    A published figure has a note, and an estimate has none.
    """

    plant: str
    figure: str
    wanted: str
    ours: list
    spec: str
    within: float | None
    relative: bool = False
    note: str = ""

    @property
    def row(self):
        ours = ", ".join(format(float(value), self.spec) for value in self.ours)
        wanted = self.wanted if self.note else f"Estimate: {self.wanted}"
        return f"| `{self.plant}` | {self.figure} | {wanted} | {ours} | {self.note} |"


def off_axis(angle_deg, bearing_deg):
    """Bearing 0 is up, 90 is to the right."""
    off, bearing = radians(angle_deg), radians(bearing_deg)
    return sin(off) * sin(bearing), sin(off) * cos(bearing), cos(off)


def optics_of(profile, **plant):
    if profile == "custom":
        return model_of(CustomPlant(**bare_dish()["plant"] | plant)).optics
    return model_of(settings_with(profile, plant=plant).plant).optics


def cut(**plant):
    """The peak, and the two widths in cm, of a thin slice through the NIPC's image."""
    window = Window((0.001, 0.16), 1, 160)
    flux = FluxMap(window, Tracer(optics_of("nipc", **plant)).suns(ON_SUN, window, 4000))
    return flux.peak_suns, 100 * flux.width_m(TOP_SHARE), 100 * flux.width_m(EDGE_SHARE)


def landed_m2(tracer, side_m=10.0):
    return side_m**2 * tracer.counted_suns(ON_SUN, Window((side_m, side_m), 1, 1), 50_000)[0, 0]


def image_targets():
    tracer, blocked = (Tracer(optics_of("nipc", blocking=on)) for on in (False, True))
    peak, top_cm, whole_cm = cut(mirror_area_m2=4.20)
    traced = "Traced from the geometry"
    yield Target(
        "nipc", "Flat top with 420 perfect mirrors (suns)", "377", [peak], ".1f", 0.01, True, traced
    )
    yield Target(
        "nipc",
        "The same with the 416 that light the cells (suns)",
        "373.3",
        [cut()[0]],
        ".1f",
        0.01,
        True,
    )
    chosen = "The study states no threshold, so this one was chosen to fit"
    yield Target(
        "nipc",
        "Width of the flat top, at 95 % of the peak (cm)",
        "8.83",
        [top_cm],
        ".2f",
        0.3,
        note=chosen,
    )
    yield Target(
        "nipc",
        "Width of the whole image, at 10 % (cm)",
        "11.8",
        [whole_cm],
        ".2f",
        0.4,
        note=chosen,
    )
    on_cells = landed_m2(tracer, 0.1) / landed_m2(tracer)
    note = "**The image is wider than the cells.** The estimate is 0.877"
    yield Target(
        "nipc",
        "Share of the light that falls on 10 by 10 cm",
        "1",
        [on_cells],
        ".3f",
        None,
        note=note,
    )
    lost = 100 * (1 - landed_m2(blocked) / landed_m2(tracer))
    yield Target("nipc", "With blocking: the light that is lost (%)", "8", [lost], ".1f", 1)
    yield Target(
        "nipc", "With blocking: the flat top (cm)", "8.25", [cut(blocking=True)[1]], ".2f", 0.3
    )
    apart = cut(blocking=True, mirror_gap_m=0.005, mirror_area_m2=4.20)
    figure = "With blocking, and 420 mirrors 10.5 cm apart"
    yield Target("nipc", f"{figure}: the peak (suns)", "373", apart[:1], ".1f", 0.01, True)
    yield Target("nipc", f"{figure}: the two widths (cm)", "8.85, 11.55", apart[1:], ".2f", 0.3)
    canted = [cut(canting_error_mrad=2)[1]]
    yield Target(
        "nipc", "The flat top with canting errors of 2 mrad (cm)", "7.35", canted, ".2f", 0.3
    )


def error_targets():
    tables = LightTables(Tracer(optics_of("nipc")))
    tracer, suns, at = (
        tables.tracer,
        [above(each) for each in ERRORS_DEG],
        "0.3, 0.5, 1, 2, 3, 5 and 10°",
    )
    lights = [tables.traced(sun).on_cells for sun in suns]
    yield Target(
        "nipc",
        f"Light on the cells at {at}",
        "0.938, 0.867, 0.687, 0.328, 0.027, 0, 0",
        lights,
        ".3f",
        0.02,
    )
    shifts_cm = [100 * beam(tracer, sun).shift_m for sun in suns]
    yield Target(
        "nipc",
        "Shift of the image there (cm)",
        "1.1, 1.8, 3.5, 7.0, 10.6, 17.7, 35.7",
        shifts_cm,
        ".2f",
        0.03,
        True,
    )
    peaks = [peak_suns(tracer, sun) for sun in suns]
    yield Target(
        "nipc", "Peak there (suns)", "377, 376, 376, 374, 374, 374, 306", peaks, ".0f", 0.05, True
    )
    far = [peak_suns(tracer, above(each)) for each in (20, 30)]
    yield Target(
        "nipc",
        "Peak at 20 and 30° (suns)",
        "180, 100",
        far,
        ".0f",
        0.1,
        True,
    )


def wiring_targets():
    small = {"bypass_diodes": False, "cells": 64, "cells_m": 0.08}
    for words, plant, wanted in (
        ("10 by 10 cells in series", {"bypass_diodes": False}, "0.85, 0.51, 0.30, 0.03, 0"),
        ("the same, each bypassed", {}, "0.90, 0.83, 0.82, 0.71, 0.50"),
        ("8 by 8 cells in series", small, "1.00, 0.99, 0.91, 0.51, 0"),
    ):
        tables = LightTables(Tracer(optics_of("nipc", **{"cells": 100} | plant)), rays=160_000)
        ours = [
            tables.wiring_share * tables.traced(above(each)).power for each in WIRING_ERRORS_DEG
        ]
        figure = f"Power of {words} at 0, 0.2, 0.3, 0.5 and 1°, against cells with a load each"
        yield Target("nipc", figure, wanted, ours, ".2f", 0.05)


def module_targets():
    cell_k, suns = 65 + 273.15, 250
    open_v, short_a = 88 * silicon(suns, 65).open_v, 0.034 * suns * (1 + 0.0003 * (cell_k - 300))
    ours = [open_v, short_a, open_v * short_a * (0.8 - 0.0006 * (cell_k - 300))]
    note = "**The study's equations give less than the rating**, so we fit a diode to that"
    figure = "The module at 250 suns and 65 °C by the cell's equations (V open, A, W)"
    yield Target("dish", figure, "72.2, 9.8, 543", ours, ".1f", None, note=note)
    full_a = 9.8 * (1 + DIODE.thermal_v / (55.44 / 88))
    fitted_w = full_a * best_load(np.ones(88), optics_of("dish").wiring).power
    yield Target(
        "dish",
        "The module's power with that diode (W)",
        "543",
        [fitted_w],
        ".0f",
        0.01,
        True,
        "Fitted",
    )


def one_ray(tube, colours, angle_rad):
    """The study's shortcut, in which every ray has the same way through the liquid."""
    left = colours.after_water(np.array([np.sqrt(2) * tube.radius_m]))
    return Wall(tube, angle_rad).passes * left


def window_passes(liquid_index):
    """A flat window in front of the liquid passes what the top of a tube does."""
    return float(Wall(Tube(1.0, 0.0, liquid_index), np.zeros(1)).passes[0])


def tube_targets():
    sunlight, photons, green = (
        spectrum.sunlight(),
        spectrum.silicon_photons(),
        spectrum.Spectrum(np.array([0.55]), np.ones(1)),
    )
    evenly_rad = np.radians(np.arange(0.25, 90, 0.5))
    visible = spectrum.Spectrum(np.array([0.4, 0.55, 0.7]), np.full(3, 1 / 3))
    means = [
        one_ray(TUBE._replace(liquid_index=LIQUID_INDEX[name]), visible, evenly_rad).mean()
        for name in ("water", "isopropyl-alcohol", "ethyl-acetate", "silicone-oil")
    ]
    figure = "Light through the tube by the study's method, with water, alcohol, ester and oil"
    note = "The glass is assumed. The oil's own test says 0.75"
    yield Target("dish", figure, "0.8002, 0.803, 0.8029, 0.8038", means, ".3f", 0.05, note=note)
    rays = one_ray(TUBE, visible, np.radians([0, 50, 70]))
    yield Target(
        "dish", "One ray through the tube at 0, 50 and 70°", "0.95, 0.93, 0.82", rays, ".3f", 0.03
    )
    strips = trace_tube(TUBE, green).on_plate
    figure = "Traced flux on the plate at 0.55 µm: the mean, the middle and the outer 5 mm"
    yield Target(
        "dish", figure, "1.08, 1.24, 0.68", [strips.mean(), strips.max(), strips[0]], ".3f", 0.03
    )
    whole = [trace_tube(TUBE, each).on_plate.mean() for each in (sunlight, photons)]
    yield Target(
        "dish",
        "The mean for sunlight: its energy, and silicon's photons",
        "0.78, 0.93",
        whole,
        ".3f",
        0.03,
    )
    left = photons.after_water(np.array([0.01, 0.02, 0.05]))
    yield Target(
        "dish",
        "Silicon's photons that pass 1, 2 and 5 cm of water",
        "0.91, 0.85, 0.76",
        left,
        ".3f",
        0.03,
    )
    yield Target(
        "dish",
        "Light that the box's window passes",
        "0.95",
        [window_passes(TUBE.liquid_index)],
        ".3f",
        0.03,
    )
    note = "The places and aims of the tiles are assumed"
    peak = 0.9 * peak_suns(Tracer(optics_of("dish")), ON_SUN)
    yield Target(
        "dish",
        "Flux of the tiled facets at a reflectance of 0.9 (suns)",
        "250",
        [peak],
        ".0f",
        0.08,
        True,
        note,
    )


@cache
def targets():
    parts = (image_targets, error_targets, wiring_targets, module_targets, tube_targets)
    return [target for part in parts for target in part()]
