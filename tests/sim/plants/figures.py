"""Our figures beside the studies'. `python -m tests.sim.plants.figures` prints the docs' table."""

from sim.facts import plant_budget
from sim.plants import linear
from sim.plants.catalogue import model_of
from sim.plants.nipc import FLOW_LENGTH_M, block_film_w_m2_k, radiator_theory_w
from sim.plants.steady import steady
from sim.plants.transient import Receiver
from sim.tracer.tables import light_tables
from tests.sim.tracer.figures import targets
from tests.support import settings_with

DEAD_ON = (0.0, 0.0, 1.0)
MICROCHANNEL_SUNS = (1, 5, 10, 15, 20)
MICROCHANNEL_C = {100: (33.1, 44.3, 58.3, 72.2, 86.2), 400: (33.1, 44.0, 57.7, 71.3, 85.0)}
# The NIPC's study gives the power on the cells, not the DNI.
NIPC_M2 = 0.8 * 4.16
# The least and the most light in each of the four periods of its run of six hours.
NIPC_RUN_W = ((2133, 2749), (1025, 3118), (2298, 3077), (1313, 2954))
NO_ELECTRICITY = {"efficiency": 0, "efficiency_loss_per_k": 0}
# What the dish's measured line gives for the mean of its measured power, and for its spread.
DISH_MEAN_W_M2, DISH_SPREAD_W_M2 = (321.47 + 7.3) / 0.4, 88.97 / 0.4


class Plant:
    """A profile's model, with overrides of its `[plant]` table."""

    def __init__(self, profile, **plant):
        self.settings = settings_with(profile, plant=plant)
        self.model = model_of(self.settings.plant)
        self.zones = len(self.settings.sensors.cell_temp)
        self.flow_l_min = self.model.flow_kg_s / self.model.kg_s_per_l_min

    def steady(self, dni_w_m2=1000, *weather, **options):
        return steady(self.model, self.zones, dni_w_m2, *weather, **options)

    def lit(self, air_c=30.0, seen=DEAD_ON):
        receiver = Receiver(self.model, self.zones, air_c, light_tables(self.model.optics).light)
        receiver.illuminate(seen)
        return receiver

    def seconds_to_90_c_with_no_flow(self, dni_w_m2):
        receiver = self.lit()
        for _ in range(600):
            receiver.advance(5.0, dni_w_m2, 30.0, 2.0, self.flow_l_min, True, False)
        seconds = 0.0
        while receiver.cell_c < 90:
            receiver.advance(0.02, dni_w_m2, 30.0, 2.0, 0.0, True, False)
            seconds += 0.02
        return seconds


def nipc_settling_min(light_w=2525, air_c=33.0):
    """Until the block is within one thermocouple step of where it ends."""
    plant = Plant("nipc")
    receiver, end_c = plant.lit(air_c), plant.steady(light_w / NIPC_M2, air_c).sensor_c
    seconds = 0
    while receiver.sensed_c[0] < end_c - 0.25:
        receiver.advance(1.0, light_w / NIPC_M2, air_c, 2.0, plant.flow_l_min, True, False)
        seconds += 1
    return seconds / 60


def nipc_block_c(conductances):
    """With 3000 W of heat and no electricity drawn."""
    plant = Plant("nipc", conductances=conductances, **NO_ELECTRICITY)
    return plant.steady(3000 / NIPC_M2, inlet_c=30).sensor_c


def nipc_run(figure, **plant):
    """The least and the most of a figure in each period, in 33 °C air."""
    nipc = Plant("nipc", **plant)
    return [getattr(nipc.steady([w / NIPC_M2 for w in ws], 33), figure) for ws in NIPC_RUN_W]


def dish_on_site_w():
    """The mean power and its spread, in the weather of the measurements."""
    dni_w_m2 = [DISH_MEAN_W_M2 + sign * DISH_SPREAD_W_M2 for sign in (-1, 1)]
    low_w, high_w = Plant("dish").steady(dni_w_m2, 20, 2.1).electric_w
    return (low_w + high_w) / 2, (high_w - low_w) / 2


def dish_local_films_w_m2_k():
    dish = Plant("dish")
    weights, mean = dish.model.zone_weights(dish.zones), dish.model.film_w_m2_k(0.625)
    return min(weights) * mean, max(weights) * mean


def microchannel(suns, reynolds, **plant):
    return Plant("microchannel", suns=suns, reynolds=reynolds, **plant).steady()


def microchannel_fin_m(channels):
    return Plant("microchannel", channels=channels).model.wall_m


def each(values, spec):
    return ", ".join(format(float(value), spec) for value in values)


def ranges(pairs):
    return ", ".join(f"{low:.0f} to {high:.0f}" for low, high in pairs)


def nipc_rows():
    nipc, theory = Plant("nipc"), Plant("nipc", conductances="theory")
    convection_w, radiation_w = radiator_theory_w(50, 35)
    on, off = (nipc.steady(800, fan=fan) for fan in (True, False))
    water = nipc.model.coolant
    reynolds_by_speed = 0.35 * FLOW_LENGTH_M * water.kg_m3 / water.pa_s
    site = [
        nipc.steady(w / NIPC_M2, air).sensor_c for w, air in ((2300, 30), (2525, 33), (2750, 36))
    ]
    yield (
        "Heat from the radiator at 15 K above 35 °C air, without and with radiation (W)",
        "2640, about 3000",
        each((convection_w, convection_w + radiation_w), ".0f"),
        "Theory",
    )
    yield (
        "The radiator's capacity at 5 and 20 K above the air, by theory (W)",
        "1000, 4000",
        each((sum(radiator_theory_w(35 + above_k, 35)) for above_k in (5, 20)), ".0f"),
        "",
    )
    yield (
        "The heat that it must remove at 950 W/m² (W)",
        "2370",
        each([nipc.steady(950, 33).heat_w], ".0f"),
        "",
    )
    yield (
        "h in the block, from the study's speed of 0.35 m/s and from its Re of 31,270 (W/m²K)",
        "1967",
        each(map(block_film_w_m2_k, (reynolds_by_speed, 31_270)), ".0f"),
        "**The study's speed, Re and h disagree. We fit the flow area to its h**",
    )
    yield (
        "The block with 3000 W of heat and a 30 °C inlet, by theory and as fitted (°C)",
        "about 50",
        each(map(nipc_block_c, ("theory", "fitted")), ".1f"),
        "The first is partly a fit. **The model that is fitted to the site is cooler**",
    )
    yield (
        "The block on site at 2300 to 2750 W in 30 to 36 °C air: low, middle and high case (°C)",
        "47 to 51",
        each(site, ".1f"),
        "We fitted the middle case. **The other two are outside the published range**",
    )
    yield (
        "The middle case by the study's two correlations (°C)",
        "47 to 51",
        each([theory.steady(2525 / NIPC_M2, 33).sensor_c], ".1f"),
        "**Theory is hotter than the site**",
    )
    yield (
        "The block in the four periods of a run of six hours, in 33 °C air (°C)",
        "47 to 51, 35 to 49, 45 to 50, 40 to 49",
        ranges(nipc_run("sensor_c")),
        "**Ours are steady states in one assumed air. The real light and air kept changing**",
    )
    yield (
        "The heat that is removed in those periods (W)",
        "1469 to 2693, 1469 to 2693, 2693 to 2938, 1714 to 2938",
        ranges(nipc_run("heat_w")),
        "**Our cells turn a quarter of the light into electricity. The measurement leaves no room "
        "for that**",
    )
    yield (
        "The same, if no electricity is drawn (W)",
        "The same, to 10 %",
        ranges(nipc_run("heat_w", **NO_ELECTRICITY)),
        "Three of the highest values agree. **The lowest do not: the real loop stores heat**",
    )
    yield (
        "Time to settle within 0.25 K (min)",
        "about 14",
        each([nipc_settling_min()], ".1f"),
        "Fitted",
    )
    yield (
        "The cell at 800 W/m², with the fan on and off (°C)",
        "47.5, 58.08",
        each((on.cell_c, off.cell_c), ".1f"),
        "**The study's cell is cooler than its own block allows**",
    )
    yield (
        "Gross power in those two cases (W)",
        "696.5, 599.3",
        each((on.electric_w, off.electric_w), ".1f"),
        "**These imply a loss of 0.345 points per K. We use the study's stated 0.14**",
    )
    yield (
        "Net power in those two cases (W)",
        "545.9, 499.3",
        each((on.net_w, off.net_w), ".1f"),
        "**In our model, the fan uses more than it gains here**",
    )
    yield (
        "Net power with 3118.7 W of light (W)",
        "665.3",
        each([nipc.steady(3118.7 / NIPC_M2).net_w], ".1f"),
        "**The study keeps the cell at 47.5 °C**",
    )


def dish_rows():
    dish, oil = Plant("dish"), Plant("dish", coolant="silicone-oil")
    full, cfd = dish.steady(), dish.steady(1000, 20, 2.1, inlet_c=27)
    budgets = [plant_budget(Plant("dish", cells=cm2).settings) for cm2 in (88, 128)]
    coolants = ("water", "ethyl-acetate", "isopropyl-alcohol", "silicone-oil")
    yield (
        "Power at 600, 800 and 1000 W/m² (W)",
        "232.7, 312.7, 392.7",
        each(dish.steady([600, 800, 1000]).electric_w, ".1f"),
        "These were measured. The study's own model is 4 % too high",
    )
    yield (
        "The mean power over the 184 measurements, and its standard deviation (W)",
        "321.47 and 88.97 measured, 333.94 and 94.00 modelled",
        each(dish_on_site_w(), ".1f"),
        "At 822 ± 222 W/m², which the measured line implies",
    )
    yield (
        "The coolest and the hottest cell at 1000 W/m², with water at 27 °C (°C)",
        "45 to 60 by CFD",
        ranges([(cfd.coolest_cell_c, cfd.hottest_cell_c)]),
        "**The CFD is hotter than the study's measurement and its own model. We follow those**",
    )
    yield (
        "h along the cells (W/m²K)",
        "2000 to 3600 by CFD",
        ranges([dish_local_films_w_m2_k()]),
        "The mean is within this range. **The study's formula is higher at both ends**",
    )
    yield (
        "Concentration of 113 m² of mirror at a reflectance of 0.9, on 60 and 84 cm square (suns)",
        "250",
        each((113 * 0.9 / side_m**2 for side_m in (0.60, 0.84)), ".0f"),
        "**The study gives both sizes. We take its 250 suns as an input**",
    )
    yield (
        "The mean cell at 800 and 1000 W/m² (°C)",
        "45 measured, 48 modelled",
        each(dish.steady([800, 1000]).cell_c, ".1f"),
        "",
    )
    yield (
        "Difference between the inlet end and the outlet end at 1000 W/m² (K)",
        "10",
        each([full.hottest_cell_c - full.coolest_cell_c], ".1f"),
        "",
    )
    yield (
        "h with water (W/m²K)",
        "3578",
        each([dish.model.film_w_m2_k(0.625)], ".0f"),
        "**The study's formula does not give its figure**",
    )
    yield (
        "Power with water, ethyl acetate, alcohol and oil at 1000 W/m² (W)",
        "Water is best",
        each((Plant("dish", coolant=c).steady().electric_w for c in coolants), ".0f"),
        "",
    )
    yield (
        "With oil at 1000 W/m²: h (W/m²K) and the hottest cell (°C)",
        "No measurement at hand",
        each((oil.model.film_w_m2_k(1.833), oil.steady().hottest_cell_c), ".0f"),
        "**Over the 90 °C limit**",
    )
    yield (
        "Time to reach 90 °C without flow, at 800 and 1000 W/m² (s)",
        "5 to 8, derived",
        each(map(dish.seconds_to_90_c_with_no_flow, (800, 1000)), ".1f"),
        "**In full sun, the hot end gets there sooner**",
    )
    yield (
        "With 88 and 128 cm² lit: the heat in the safety budget (W)",
        "Both areas follow from the study",
        each((budget.settings.receiver.heat_w for budget in budgets), ".0f"),
        "We take 88 cm²",
    )
    yield (
        "With those areas: the time to spare when the coolant stops at once (s)",
        "Not given",
        each((budget.races[1].damage_s - budget.races[1].dark_s for budget in budgets), ".1f"),
        "**With 128 cm², the cells are damaged before they are dark**",
    )


def linear_rows():
    heights = [Plant("linear", channel_height_mm=mm).steady() for mm in (7, 17, 27)]
    formula = [linear.theory_k_w(linear.BUILT, re) * 100 for re in (125, 1000, 2000)]
    yield "Power, W", "30", each([heights[1].electric_w], ".1f"), "This follows from the inputs"
    yield (
        "Thermal resistance by the Nusselt formula at Re 125, 1000 and 2000 (cm²K/W)",
        "17.1, 3.01, 1.69",
        each(formula, ".2f"),
        "**The formula is too high, so our model uses the measurements**",
    )
    yield (
        "The cell with a channel of 7, 17 and 27 mm at Re 1000 (°C)",
        "17 mm was built",
        each((state.cell_c for state in heights), ".1f"),
        "",
    )


def microchannel_rows():
    for reynolds, note in (
        (100, "**The water warms by more than the study's two flows differ**"),
        (400, ""),
    ):
        ours = [microchannel(suns, reynolds) for suns in MICROCHANNEL_SUNS]
        yield (
            f"Cell at 1, 5, 10, 15, 20 suns, Re {reynolds}, °C",
            each(MICROCHANNEL_C[reynolds], ".1f"),
            each((state.cell_c for state in ours), ".1f"),
            note,
        )
    yield (
        "Efficiency at Re 400, %",
        "11.56, 10.97, 10.24, 9.50, 8.76",
        each((100 * state.efficiency for state in ours), ".2f"),
        "",
    )
    yield (
        "The cell with 26, 52 and 78 channels, at 1 sun and Re 100 (°C)",
        "27.8, 33.4, 33.2",
        each((microchannel(1, 100, channels=n).cell_c for n in (26, 52, 78)), ".1f"),
        "**27.8 is below the 30 °C inlet**",
    )
    yield (
        "The fins between 26, 52, 78 and 104 channels (µm)",
        "4182, 1736, 921, 513",
        each((1e6 * microchannel_fin_m(n) for n in (26, 52, 78, 104)), ".0f"),
        "The sink's width is taken from these",
    )


def table():
    from tests.sim.plants import system_figures  # It builds on this module.

    lines = ["| Plant | Figure | Published | Ours | Note |", "|---|---|---|---|---|"]
    for rows in (nipc_rows, dish_rows, linear_rows, microchannel_rows, *system_figures.ROWS):
        name = rows.__name__.removesuffix("_rows")
        lines += [f"| `{name}` | {' | '.join(row)} |" for row in rows()]
    return "\n".join([*lines, *(target.row for target in targets())])


if __name__ == "__main__":
    print(table())
