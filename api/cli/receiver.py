"""`sunward receiver`."""

import re
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any, get_args

from typer import Option

from api.cli.common import Json, put_out, with_options, within
from api.cli.inputs import OwnConfig, Plot, Profile, chosen_settings, refuse_to_overwrite
from api.config.tables import Config
from api.errors import InputError
from sim.plants.choices import HYBRID, TOWER
from sim.plants.settings import CoolantName, CustomPlant, DishPlant, LinearPlant, NipcPlant, Plant

if TYPE_CHECKING:
    from api.cli.receiver_output import Report
    from sim.plants.model import Model

# As multiples of the plant's own flow.
FLOWS_ALLOWED = (0.01, 50.0)
FLOWS_SWEPT = (0.1, 4.0)
DNI_MAX_W_M2 = 1500
DNI_SWEPT_W_M2 = (100, 1100)
COOLANT_ALIASES = {
    "deionised-water": "water",
    "deionized-water": "water",
    "di-water": "water",
    "ipa": "isopropyl-alcohol",
    "isopropanol": "isopropyl-alcohol",
    "oil": "silicone-oil",
}


class Swept(StrEnum):
    FLOW = "flow"
    DNI = "dni"
    BOILER = "boiler"


def receiver(
    profile: Profile = None,
    config: OwnConfig = None,
    dni: Annotated[float, Option(help="In W/m².")] = 1000.0,
    suns: Annotated[float | None, Option(help="The concentration, which multiplies DNI.")] = None,
    reynolds: Annotated[float | None, Option(help="Sets the flow.")] = None,
    flow_kg_s: Annotated[float | None, Option(help="Default: the plant's own.")] = None,
    inlet_c: Annotated[float | None, Option(help="Default: where the loop settles.")] = None,
    air_c: float = 30.0,
    wind_m_s: float = 2.0,
    humidity: Annotated[
        float | None, Option(help="For the cooling tower: relative, from 0 to 1.")
    ] = None,
    coolant: Annotated[
        str | None, Option(help=f"For the dish: {', '.join(get_args(CoolantName))}.")
    ] = None,
    fan: Annotated[bool, Option(help="Whether the cooler's fan runs.")] = True,
    sweep: Annotated[Swept | None, Option(help="Vary this, and show a table.")] = None,
    sweep_from: Annotated[float | None, Option(help="In kg/s, W/m² or °C.")] = None,
    sweep_to: float | None = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Show where a plant's receiver settles on the sun, or sweep its flow, DNI or boiler."""
    from api.cli.receiver_cooled import CooledReport
    from sim.plants import sweep as sweeps
    from sim.plants.catalogue import model_of
    from sim.plants.steady import Steady, steady

    settings = chosen_settings(profile, config)
    refuse_to_overwrite("--plot", plot, config)
    plant = _changed(settings.plant, suns, coolant, humidity)
    within("--dni", dni, 0, DNI_MAX_W_M2)
    weather = within("--air-c", air_c, -90, 70), within("--wind-m-s", wind_m_s, 0, 90)
    if not (sweep or plot) and (sweep_from, sweep_to) != (None, None):
        raise InputError("--sweep-from and --sweep-to need --sweep flow or --sweep dni.")
    if isinstance(plant, LinearPlant) and HYBRID in plant.systems:
        if (flow_kg_s, reynolds, inlet_c, coolant) != (None,) * 4 or sweep is Swept.FLOW:
            raise InputError(
                "The hybrid's flow of R134a follows from its heat, so --flow-kg-s, --reynolds, "
                "--inlet-c, --coolant and --sweep flow do not apply. Set plant.boiler_c."
            )
        swept = sweep or (Swept.BOILER if plot else None)
        put_out(_hybrid(settings, plant, dni, air_c, swept, sweep_from, sweep_to), plot, as_json)
        return
    if sweep is Swept.BOILER:
        raise InputError('--sweep boiler needs plant.receiver = "hybrid" in the profile linear.')
    model = model_of(plant)
    flow = _flow_kg_s(model, flow_kg_s, reynolds)
    if inlet_c is not None:
        within("--inlet-c", inlet_c, -40, model.coolant.boils_c)

    def solve(flow_kg_s: float = flow, dni_w_m2: float = dni, loaded: bool = True) -> Steady:
        given = model, len(settings.sensors.cell_temp), dni_w_m2, *weather
        return steady(*given, flow_kg_s=flow_kg_s, inlet_c=inlet_c, fan=fan, loaded=loaded)

    report = CooledReport(settings, model, dni, flow, solve())
    report.add_unloaded(solve(loaded=False))
    if sweep is Swept.DNI:
        ends = _ends(sweep_from, sweep_to, DNI_SWEPT_W_M2, (0, DNI_MAX_W_M2))
        report.add_dni_sweep(sweeps.sweep(lambda at: solve(dni_w_m2=at), *ends, by_ratio=False))
    elif sweep or plot:
        ends = _ends(sweep_from, sweep_to, _flows(model, FLOWS_SWEPT), _flows(model, FLOWS_ALLOWED))
        report.add_flow_sweep(sweeps.sweep(solve, *ends, by_ratio=True))
    put_out(report, plot, as_json)


def _hybrid(
    settings: Config,
    plant: LinearPlant,
    dni_w_m2: float,
    air_c: float,
    swept: Swept | None,
    low: float | None,
    high: float | None,
) -> "Report":
    from api.cli.receiver_hybrid import HybridReport
    from sim.plants.hybrid import CRITICAL_C

    report = HybridReport(settings, plant, dni_w_m2, air_c)
    if swept is Swept.DNI:
        report.add_dni_sweep(*_ends(low, high, DNI_SWEPT_W_M2, (0, DNI_MAX_W_M2)))
    elif swept:
        boilers_c = report.point["condenser_temp_c"] + 1, CRITICAL_C - 1
        report.add_boiler_sweep(*_ends(low, high, boilers_c, boilers_c))
    return report


def _changed(
    plant: Plant, suns: float | None, coolant: str | None, humidity: float | None
) -> Plant:
    from sim.plants.nipc import SUNS_PER_MIRROR_M2

    changes: dict[str, Any] = {}
    if suns is not None and isinstance(plant, NipcPlant):
        changes["mirror_area_m2"] = within("--suns", suns, 1, 2000) / SUNS_PER_MIRROR_M2
    elif suns is not None and isinstance(plant, CustomPlant):
        changes["mirror_area_m2"] = within("--suns", suns, 1, 5000) * plant.image_m**2
    elif suns is not None:
        changes["suns"] = suns
    if humidity is not None:
        if TOWER not in plant.systems:
            raise InputError('--humidity needs plant.cooler = "tower" in the profile nipc.')
        changes["humidity"] = humidity
    if coolant is not None:
        name = re.sub(r"[ _]", "-", coolant.strip().lower())
        name = COOLANT_ALIASES.get(name, name)
        if isinstance(plant, DishPlant):
            changes["coolant"] = name
        elif name != "water" and HYBRID not in plant.systems:
            raise InputError(
                f"--coolant {coolant!r}: the {plant.profile} plant runs on water only."
            )
    return with_options(plant, changes)


def _flows(model: "Model", multiples: tuple[float, float]) -> tuple[float, float]:
    return multiples[0] * model.flow_kg_s, multiples[1] * model.flow_kg_s


def _flow_kg_s(model: "Model", flow_kg_s: float | None, reynolds: float | None) -> float:
    allowed = _flows(model, FLOWS_ALLOWED)
    if reynolds is None:
        return model.flow_kg_s if flow_kg_s is None else within("--flow-kg-s", flow_kg_s, *allowed)
    if flow_kg_s is not None:
        raise InputError("Give --reynolds or --flow-kg-s, not both: each sets the other.")
    return within("--reynolds", reynolds, *map(model.reynolds, allowed)) / model.reynolds(1.0)


def _ends(
    low: float | None, high: float | None, usual: tuple[float, float], allowed: tuple[float, float]
) -> tuple[float, float]:
    low = usual[0] if low is None else within("--sweep-from", low, *allowed)
    high = usual[1] if high is None else within("--sweep-to", high, *allowed)
    if low >= high:
        raise InputError(f"--sweep-from ({low:g}) must be below --sweep-to ({high:g}).")
    return low, high
