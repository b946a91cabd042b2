"""`sunward rig` and `sunward rig-do`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from api.cli import inputs
from api.cli.common import Faults, Json, print_json, print_plant_notes, within
from api.config.tables import Config
from api.errors import InputError
from sim.rig.errors import RigError
from sim.world.faults import parse_fault


def rig(
    folder: Annotated[Path, Option("--dir", help="Where its pins, ports and settings appear.")],
    port: Annotated[int, Option(help="The controller's HTTP port. 0 takes any free one.")] = 8080,
    trace: Annotated[Path | None, Option(help="Write the true state to this CSV file.")] = None,
    fault: Faults = None,
    profile: inputs.Profile = None,
    config: inputs.OwnConfig = None,
) -> None:
    """Run a simulated plant in real time, for `sunward run` to drive as it would hardware."""
    from api.daemon.stopping import StopSignals
    from sim.rig.rig import CONFIG_NAME, open_rig

    within("--port", port, 0, 65535)
    faults = [parse_fault(text) for text in fault or ()]
    inputs.refuse_to_overwrite("--trace", trace, config)
    signals, table = StopSignals(), inputs.rehearsal_table(profile, config)
    try:
        with open_rig(folder, table | {"http": {"port": port}}, Config, faults, trace) as plant:
            site, own, here = (
                shlex.quote(str(folder.resolve() / name)) for name in ("site", CONFIG_NAME, "")
            )
            settings = plant.world.settings
            print_plant_notes(settings.plant)
            print(
                f"A simulated {settings.profile} plant at {settings.site.label}, where the sun "
                "is up now. Ctrl-C ends it. Drive it with:\n\n"
                f"  PYTHONPATH={site} sunward run --config {own}\n\n"
                "To press its switches, warm its probes and pull its plugs, start with:\n\n"
                f"  sunward rig-do --dir {here} look\n",
                flush=True,
            )
            while not signals.received:
                plant.serve()
    except RigError as error:
        raise InputError(str(error)) from None


def rig_do(
    folder: Annotated[Path, Option("--dir", help="The folder of a rig that is running.")],
    action: Annotated[
        str,
        Argument(
            help="look, or one of: press, release, warm, cool, light, shade, unplug, plug, cover, "
            "uncover, cut, restore."
        ),
    ] = "look",
    part: Annotated[str, Argument(help="Such as estop, cell_temp or pump. look lists them.")] = "",
    as_json: Json = False,
) -> None:
    """Press a switch, warm a probe or pull a plug on a running rig, or look at its dish."""
    from sim.rig.desk import ask_rig

    try:
        answer = ask_rig(folder, action.lower(), part)
    except RigError as error:
        raise InputError(str(error)) from None
    if as_json:
        print_json({"simulated": True, **answer})
    elif answer["done"]:
        print(f"Done: {answer['done']}.")
    else:
        _print_look(answer)


def _print_look(seen: dict[str, Any]) -> None:
    relays = ", ".join(f"{name} {'on' if on else 'off'}" for name, on in seen["relays"].items())
    print(
        f"The dish stands at azimuth {seen['azimuth_deg']}° and elevation "
        f"{seen['elevation_deg']}°, which is {seen['off_sun_deg']}° from the sun.\n"
        f"The cells are at {seen['cell_c']} °C, with {seen['light_on_cells']:.0%} of the light.\n"
        f"The coolant flows at {seen['flow_l_min']} L/min. The relays are: {relays}."
    )
    if seen["shutter_open"] is not None:
        print(f"The shutter is {seen['shutter_open']:.0%} open.")
    print(f"You are doing this now: {', '.join(seen['doing']) or 'nothing'}.\n\nYou can:")
    for actions, parts in seen["parts"].items():
        print(f"  {actions}: {', '.join(parts)}")
