"""The list of commands."""

from collections.abc import Callable
from importlib import metadata
from typing import Annotated

import typer

from api.cli import (
    backup,
    calibrate,
    check,
    client,
    commission,
    demo,
    drill,
    energy_yield,
    flash,
    init,
    optics,
    receiver,
    report,
    rig,
    service,
    settings,
    simulate,
    sun,
    wiring,
)
from api.cli.common import reporting_bad_input
from api.cli.help import ByTask

app = typer.Typer(
    cls=ByTask,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

TASKS: dict[str, tuple[Callable[..., None], ...]] = {
    "Try it without hardware": (demo.demo, simulate.simulate, rig.rig, rig.rig_do),
    "Describe and check your plant": (init.init, check.check, settings.settings, wiring.wiring),
    "Commission the dish": (
        flash.flash,
        commission.doctor,
        commission.set_zero,
        commission.verify_axis,
        commission.jog,
        drill.drill,
    ),
    "Run the controller": (service.run, service.safe),
    "Command a running controller": client.COMMANDS,
    "Look after it": (calibrate.calibrate, report.report, backup.backup, backup.restore),
    "Study a design": (sun.sun, optics.optics, receiver.receiver, energy_yield.energy_yield),
}
for task, commands in TASKS.items():
    for command in commands:
        # Python keeps the word "yield" for itself.
        name = "yield" if command is energy_yield.energy_yield else None
        app.command(name, rich_help_panel=task)(reporting_bad_input(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"sunward {metadata.version('sunward')}")
        raise typer.Exit


@app.callback()
def _sunward(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Sun tracking and coolant interlocks for concentrating solar collectors."""
