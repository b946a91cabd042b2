"""The rows of the docs' table for the box, the exchanger, the tower and the hybrid."""

from scipy.optimize import brentq

from sim.plants.hybrid import Hybrid
from sim.plants.settings import LinearPlant
from sim.plants.tower import RATED_MERKEL
from tests.sim.plants.figures import Plant, each

GAPS_M = (0.01, 0.02, 0.05)
HYBRID_CELLS_C = (40, 60, 80, 90)
REAL_CYCLE = {"turbine_efficiency": 0.7, "pump_efficiency": 0.6, "approach_k": 10}
DUTY_W, SITE_AIR_C = 2370, 33.0


def box(**plant):
    return Plant("dish", receiver="box", **plant)


def tower(**plant):
    return Plant("nipc", cooler="tower", **plant)


def exchanger(**plant):
    return Plant("dish", cooler="shell-and-tube", **plant)


def hybrid(cell_c, **plant):
    """In 25 °C air."""
    boiler_c = cell_c - plant.get("approach_k", 0)
    return Hybrid(LinearPlant(receiver="hybrid", boiler_c=boiler_c, **plant)).steady(1000, 25)


def best_real_hybrid():
    states = (hybrid(cell_c, **REAL_CYCLE) for cell_c in range(50, 91, 2))
    return max(states, key=lambda state: state.overall_efficiency)


def exchanger_for_30_c_w_k():
    return brentq(lambda w_k: exchanger(exchanger_w_k=w_k).steady().inlet_c - 30, 50, 500, xtol=0.1)


def tower_at_the_duty():
    """Kelvins above the wet bulb, and the litres an hour that evaporate."""
    model = tower().model
    wet_bulb_c, flow_kg_s = model.wet_bulb_c(SITE_AIR_C), model.flow_kg_s
    cold_c = model.cold_c(DUTY_W, wet_bulb_c, flow_kg_s, True)
    mean_c = cold_c + DUTY_W / (flow_kg_s * model.coolant.j_kg_k) / 2
    return cold_c - wet_bulb_c, 3600 * model.water_kg_s(SITE_AIR_C, mean_c, flow_kg_s, True)


def tower_and_radiator(dni_w_m2):
    return [plant.steady(dni_w_m2, SITE_AIR_C) for plant in (tower(), Plant("nipc"))]


def radiator_where_the_tower_pays():
    """More light stands for a larger mirror."""

    def gain_w(dni_w_m2):
        wet, dry = tower_and_radiator(dni_w_m2)
        return wet.net_w - dry.net_w

    return tower_and_radiator(brentq(gain_w, 800, 4000, xtol=0.1))[1]


def box_rows():
    states, plant = [box(gap_m=gap_m).steady() for gap_m in GAPS_M], box().settings.plant
    struck_kw = plant.suns * plant.modules * plant.plate_length_m * plant.plate_width_m
    yield (
        "The mean cell with a gap of 1, 2 and 5 cm (°C)",
        "Estimate: 39, 47, 71",
        each((state.cell_c for state in states), ".1f"),
        "Never built",
    )
    yield (
        "Power with those gaps (kW)",
        "Estimate: 9.9, 9.5, 8.4",
        each((state.electric_w / 1000 for state in states), ".2f"),
        "24 modules would give 9.4 as they were measured. **Their rating of 13.0 is not reached**",
    )
    yield (
        "The light on the box, and the heat from its cells with a gap of 2 cm (kW)",
        "Estimate: 81, 33",
        each((struck_kw, states[1].heat_w / 1000), ".1f"),
        "**The heat in the window, the water and the bare copper is left out**",
    )
    yield (
        "The mean cell with those gaps, if the bare copper absorbs 0.3 (°C)",
        "Not given",
        each((box(gap_m=gap_m, copper_absorbs=0.3).steady().cell_c for gap_m in GAPS_M), ".1f"),
        "",
    )


def exchanger_rows():
    yield (
        "The size that holds one module's inlet at 30 °C at 1000 W/m² (W/K)",
        "Estimate: 136",
        each([exchanger_for_30_c_w_k()], ".0f"),
        "The city water is assumed",
    )


def tower_rows():
    above_k, evaporated_l_h = tower_at_the_duty()
    even = radiator_where_the_tower_pays()
    yield (
        "Merkel number at its rating",
        "Estimate: 0.82",
        each([RATED_MERKEL], ".2f"),
        "Never built",
    )
    yield (
        "The water above the wet bulb with 2370 W of heat, in 33 °C air at 60 % humidity (K)",
        "Estimate: 0.8",
        each([above_k], ".2f"),
        "",
    )
    yield (
        "The water that evaporates in that case (L/h)",
        "Estimate: 3.5",
        each([evaporated_l_h], ".1f"),
        "**The estimate counts only the plant's heat. The air is warmer than the water, and its "
        "heat evaporates water too**",
    )
    yield (
        "Net power with the tower and with the radiator, at 800 W/m² in that air (W)",
        "Estimate: 146, 490",
        each((state.net_w for state in tower_and_radiator(800)), ".0f"),
        "Both fans are on",
    )
    yield (
        "The heat from which the tower nets more power (W), and the radiator's cell there (°C)",
        "4000",
        each((even.heat_w, even.cell_c), ".0f"),
        "**The study judges by the radiator's capacity. The cells reach their limit before the "
        "tower pays**",
    )


def hybrid_rows():
    states, best = [hybrid(cell_c) for cell_c in HYBRID_CELLS_C], best_real_hybrid()
    yield (
        "The boiler with cells at 40, 60, 80 and 90 °C (bar)",
        "Estimate: 10.2, 16.8, 26.3, 32.4",
        each((state.boiler_bar for state in states), ".1f"),
        "Never built",
    )
    yield (
        "The ideal cycle's efficiency in those cases, condensing at 25 °C (%)",
        "Estimate: 4.52, 9.19, 12.54, 13.71",
        each((100 * state.cycle_efficiency for state in states), ".2f"),
        "",
    )
    yield (
        "The overall efficiency in those cases (%)",
        "Better than cells alone. Estimate: 26.78, 28.31, 29.00, 28.97",
        each((100 * state.overall_efficiency for state in states), ".2f"),
        "",
    )
    yield (
        "With a turbine of 70 %, a pump of 60 % and 10 K lost at each end: the best overall "
        "efficiency (%), its cell (°C), and cells alone at 40 °C (%)",
        "Estimate: 23.4, about 70, 23.3",
        each((100 * best.overall_efficiency, best.cell_c, 100 * states[0].efficiency), ".3g"),
        "**A real cycle gains almost nothing**",
    )


ROWS = (box_rows, exchanger_rows, tower_rows, hybrid_rows)
