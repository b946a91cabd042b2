"""What `sunward optics` shows: figures, tables, JSON or a plot."""

import textwrap
from math import prod
from pathlib import Path
from typing import Any

from api.cli.tables import print_table
from api.reports.shield import shield_words
from sim.plants.catalogue import model_of
from sim.plants.linear import Linear
from sim.plants.settings import DishPlant, LinearPlant, NipcPlant, Plant
from sim.tracer import spectrum, study
from sim.tracer.beam import (
    EDGE_SHARE,
    MAP_PIXELS,
    MAP_RAYS_PER_PIXEL,
    TOP_SHARE,
    above,
    beam,
    flux_map,
)
from sim.tracer.tube import LIQUID_INDEX, Tube, trace_tube
from tracker.settings.tables import Settings

SHOWN_ERRORS_DEG = (0.05, 0.1, 0.2, 0.3, 0.5, 1, 1.5, 2, 3, 5)
OFF_SUN_DEG = (5, 10, 15, 20, 30, 45)
# A peak that is this many times the mean of the spot is worth a warning.
UNEVEN = 1.5


class Report:
    def __init__(self, settings: Settings, plant: Plant, error_deg: float) -> None:
        self._profile, self._error_deg = settings.profile, error_deg
        # The hybrid has no model of its own, but lies in the light of the same trough.
        self._optics = optics = (
            Linear(plant) if isinstance(plant, LinearPlant) else model_of(plant)
        ).optics
        tracer, sun = study.checked_tracer(optics), above(error_deg)
        self._tables = tables = study.fine_tables(tracer)
        self._map = flux_map(tracer, sun, MAP_PIXELS, MAP_RAYS_PER_PIXEL)
        self._light, self._shift_m = tables.traced(sun), beam(tracer, sun).shift_m
        self._cost = study.cost(tables)
        # The NIPC's study tested one cell, so this shows what two likely arrays would give.
        self._arrays = {}
        if isinstance(plant, NipcPlant) and plant.cells == 1:
            self._arrays = study.likely_arrays(tracer)
        self._off_sun = [study.off_sun(tracer, each) for each in OFF_SUN_DEG]
        self._shield = study.shield(tracer, settings)
        self._tube = (
            _tube(plant) if isinstance(plant, DishPlant) and plant.receiver == "tube" else None
        )
        self._remarks = plant.notes

    def fields(self) -> dict[str, Any]:
        cost = self._cost
        return {
            "simulated": True,
            "profile": self._profile,
            "error_deg": self._error_deg,
            "peak_suns": self._map.peak_suns,
            "on_cell_fraction": self._light.on_cells,
            "power_fraction": self._light.power,
            "shift_m": self._shift_m,
            "flat_top_m": self._map.width_m(TOP_SHARE),
            "image_m": self._map.width_m(EDGE_SHARE),
            "power_of_arrays": {
                name: each.traced(above(self._error_deg)).power
                for name, each in self._arrays.items()
            },
            "wiring_share": self._tables.wiring_share,
            "acceptance_deg": cost.acceptance_deg(cost.power),
            "light_acceptance_deg": cost.acceptance_deg(cost.light),
            "dark_deg": self._optics.dark_deg,
            "curve": [
                {"error_deg": error_deg, "on_cell_fraction": light, "power_fraction": power}
                for error_deg, light, power in zip(*cost, strict=True)
            ],
            "off_sun": [each._asdict() for each in self._off_sun],
            "shield_radius_m": self._shield.reach_m,
            "tube": self._tube,
            "notes": self._notes(),
        }

    def show(self) -> None:
        print(f"{self._title()}.\n")
        for label, value in self._figures():
            print(f"{label:<38}{value}")
        print("\nAgainst the error in elevation, as shares of dead on:")
        errors_deg = [each for each in SHOWN_ERRORS_DEG if each < self._optics.dark_deg]
        lights = [self._tables.traced(above(each)) for each in errors_deg]
        print_table(
            [
                ["Error (°)", *(f"{each:g}" for each in errors_deg)],
                ["Light", *(f"{each.on_cells:.3f}" for each in lights)],
                ["Power", *(f"{each.power:.3f}" for each in lights)],
                *(
                    [name, *(f"{tables.traced(above(each)).power:.3f}" for each in errors_deg)]
                    for name, tables in self._arrays.items()
                ),
            ]
        )
        print("\nThe beam off the sun, in the plane of the receiver and from its centre:")
        print_table(
            [
                ["Error (°)", *(f"{each.error_deg:g}" for each in self._off_sun)],
                ["Middle (m)", *(f"{each.shift_m:.2f}" for each in self._off_sun)],
                ["Far edge (m)", *(f"{each.reach_m:.2f}" for each in self._off_sun)],
                ["Peak (suns)", *(f"{each.peak_suns:.0f}" for each in self._off_sun)],
            ]
        )
        for note in self._notes():
            print(f"\n{textwrap.fill(note, 96)}")

    def plot(self, path: Path) -> None:
        from api.reports import plots

        window, cost, off_sun = self._map.window, self._cost, self._off_sun
        right_cm, up_cm = ((100 * window.centres_m(axis)).tolist() for axis in (0, 1))
        flux = plots.heat_map(right_cm, up_cm, "Suns", self._map.suns.round(2).tolist())
        flux.update_xaxes(title="To the right (cm)").update_yaxes(title="Upward (cm)")
        if not self._optics.is_line:
            flux.update_yaxes(scaleanchor="x", constrain="domain")
        width_m, height_m = self._optics.cells_m
        plots.mark_rectangle(flux, 100 * width_m, 100 * height_m, "Cells")
        x_title, angles_deg = "Error in elevation (°)", [each.error_deg for each in off_sun]
        shares = {"Light on the cells": cost.light, "Power": cost.power}
        shares |= {name: study.cost(tables).power for name, tables in self._arrays.items()}
        costs = plots.lines(x_title, cost.error_deg, "Share of dead on", shares)
        plots.mark_point(costs, cost.acceptance_deg(cost.power), study.ACCEPTED_SHARE, "Acceptance")
        places = {
            "Middle of the beam": [each.shift_m for each in off_sun],
            "Its far edge": [each.reach_m for each in off_sun],
        }
        landing = plots.lines(x_title, angles_deg, "From the receiver's centre (m)", places)
        plots.mark_limit(landing, self._shield.reach_m, "Shield")
        peaks = {"Peak of the beam": [each.peak_suns for each in off_sun]}
        figures = [flux, costs, landing, plots.lines(x_title, angles_deg, "Suns", peaks)]
        summary = " ".join(f"{label}: {value}." for label, value in self._figures())
        plots.write_page(path, self._title(), [summary, *self._notes()], figures)

    def _title(self) -> str:
        aim = f"{self._error_deg:g}° off the sun" if self._error_deg else "dead on the sun"
        return f"Traced light of the {self._profile} plant, {aim}"

    def _figures(self) -> list[tuple[str, str]]:
        found = self.fields()
        return [
            ("Peak, if the mirrors lose no light", f"{found['peak_suns']:.0f} suns"),
            ("Width of the image", f"{100 * found['image_m']:.2f} cm"),
            ("Width of its flat top", f"{100 * found['flat_top_m']:.2f} cm"),
            ("Shift of the image", f"{100 * found['shift_m']:.2f} cm"),
            ("Light on the cells", f"{found['on_cell_fraction']:.3f} of dead on"),
            ("Power", f"{found['power_fraction']:.3f} of dead on"),
            ("Acceptance angle (90 % of the power)", f"{found['acceptance_deg']:.2f}°"),
            ("The same for the light", f"{found['light_acceptance_deg']:.2f}°"),
            ("No light on the cells from", f"{found['dark_deg']:.2f}°"),
        ]

    def _notes(self) -> list[str]:
        optics, notes = self._optics, [shield_words(self._optics, self._shield)]
        if optics.wiring.cells > 1:
            diodes = (
                "each with a bypass diode" if optics.wiring.bypassed else "with no bypass diodes"
            )
            cells = optics.wiring.cells * prod(optics.wiring.modules)
            notes.append(
                f"There are {cells} cells, {diodes}. Dead on, they give "
                f"{self._tables.wiring_share:.0%} of what they would with a load for each."
            )
        if self._arrays:
            notes.append(
                "The cells count as one, because the study tested only one. Real cells in series "
                "lose more, as shown for 100 of them. Give the number of yours as plant.cells."
            )
        even_suns = optics.mirror_m2 / (optics.image_m[0] * optics.image_m[1])
        if self._map.peak_suns > UNEVEN * even_suns:
            notes.append(
                f"The model of the heat takes the spot to be even, at {even_suns:.0f} suns. Unless "
                "a light guide evens it out, the cell in the middle is hotter than `check` says."
            )
        if tube := self._tube:
            notes.append(
                f"That is the light in front of the tube, which is a lens. The plate gets "
                f"{tube['energy']:.2f} of the energy, and {tube['silicon_photons']:.2f} of the "
                f"photons that silicon uses: {max(tube['across_plate']):.2f} in its middle, and "
                f"{tube['across_plate'][0]:.2f} at its edges."
            )
        return [*notes, *self._remarks]


def _tube(plant: DishPlant) -> dict[str, Any]:
    tube = Tube(plant.tube_diameter_m / 2, plant.plate_width_m, LIQUID_INDEX[plant.coolant])
    photons = trace_tube(tube, spectrum.silicon_photons()).on_plate
    return {
        "energy": float(trace_tube(tube, spectrum.sunlight()).on_plate.mean()),
        "silicon_photons": float(photons.mean()),
        "across_plate": photons.tolist(),
    }
