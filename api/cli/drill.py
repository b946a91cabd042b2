"""`sunward drill`."""

from typing import Annotated

from typer import Option

from api.cli.commission import finish
from api.cli.common import ConfigFile, Json
from api.config.tables import Config
from api.errors import InputError
from tracker.settings.file import from_file, state_dir


def drill(
    config: ConfigFile,
    covered: Annotated[bool, Option("--covered", help="The mirrors are covered.")] = False,
    as_json: Json = False,
) -> None:
    """With the mirrors covered, stop the pump and time how fast the dish notices and turns away.

    The result is stored, and the safety budget counts it. Exits with 1 if the drill had to stop,
    or if the plant is too slow.
    """
    from api.commissioning.drill import run_drill
    from api.commissioning.hand_axis import StoppedError
    from api.config.budget import budget_of
    from tracker.storage.measured import MeasuredError, store_measured

    settings = from_file(Config, config, own_site=True)
    if not covered:
        raise InputError(
            "The drill stops the pump, and does not keep the dish away from the sun. "
            "Cover the mirrors, then add --covered."
        )
    folder = state_dir(settings, config)
    try:
        timed, shutter_s, warning = run_drill(budget_of(settings, folder), folder)
        store_measured(folder, drill=timed)
    except (StoppedError, MeasuredError) as error:
        finish(False, f"Stopped. {error}", as_json)
        return
    budget = budget_of(settings, folder)
    lines = [
        f"The stopped pump was noticed after {timed.notice_s:.1f} s, and the dish turned far "
        f"enough in {timed.turn_s:.1f} s. These times are stored, and the pump is on."
    ]
    lines += [warning] if warning else []
    problems = budget.objections
    if shutter_s is not None:
        lines.append(f"The shutter closed in {shutter_s:.2f} s.")
        if shutter_s > budget.reaction.shutter_s:
            problems.append("That is slower than shutter.close_s says. Mend it, or raise that.")
    verdict = [*problems, "Run `sunward check`."] if problems else ["The safety budget holds."]
    finish(
        not problems,
        "\n".join([*lines, *verdict]),
        as_json,
        notice_s=timed.notice_s,
        turn_s=timed.turn_s,
        shutter_s=shutter_s,
        time_to_dark_s=round(budget.races[0].dark_s, 2),
    )
