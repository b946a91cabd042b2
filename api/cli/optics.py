"""`sunward optics`."""

from typing import Annotated

from typer import Option

from api.cli.common import Json, put_out, with_options, within
from api.cli.inputs import OwnConfig, Plot, Profile, chosen_settings, refuse_to_overwrite

ERROR_MAX_DEG = 45
PLANTS = "Default: as in [plant]."


def optics(
    profile: Profile = None,
    config: OwnConfig = None,
    error_deg: Annotated[float, Option(help="How far the sun is above the dish's axis.")] = 0.0,
    slope_error_mrad: Annotated[float | None, Option(help=PLANTS)] = None,
    canting_error_mrad: Annotated[float | None, Option(help=PLANTS)] = None,
    shading: Annotated[bool | None, Option(help=PLANTS)] = None,
    blocking: Annotated[bool | None, Option(help=PLANTS)] = None,
    cells: Annotated[int | None, Option(help=PLANTS)] = None,
    bypass_diodes: Annotated[bool | None, Option(help=PLANTS)] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Trace the light: the flux on the receiver, the cost of an error, and where the beam goes."""
    from api.cli.optics_output import Report

    settings = chosen_settings(profile, config)
    refuse_to_overwrite("--plot", plot, config)
    within("--error-deg", error_deg, -ERROR_MAX_DEG, ERROR_MAX_DEG)
    options = {
        "slope_error_mrad": slope_error_mrad,
        "canting_error_mrad": canting_error_mrad,
        "shading": shading,
        "blocking": blocking,
        "cells": cells,
        "bypass_diodes": bypass_diodes,
    }
    changes = {key: value for key, value in options.items() if value is not None}
    report = Report(settings, with_options(settings.plant, changes), error_deg)
    put_out(report, plot, as_json)
