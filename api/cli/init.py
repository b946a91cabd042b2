"""`sunward init`."""

import json
import os
import shlex
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from api.cli.common import LAT_HELP, LON_HELP, within
from api.config import typed
from api.config.tables import Config
from api.errors import InputError
from tracker.settings.errors import SettingsError
from tracker.settings.file import Table, from_table, overlay, profile_names
from tracker.settings.tables import CUSTOM
from tracker.sky.site import Site

if TYPE_CHECKING:
    from api.commissioning.dialogue import Dialogue

STARTING = {"tracking": {"on_at_first_start": False}, "recovery": {"enabled": True}}


def init(
    config: Annotated[Path, Option(help="The file to write.")] = Path("sunward.toml"),
    lat: Annotated[str | None, Option(metavar="DEGREES", help=LAT_HELP)] = None,
    lon: Annotated[str | None, Option(metavar="DEGREES", help=LON_HELP)] = None,
    alt: Annotated[float | None, Option(help="Altitude in metres. Default: 0.")] = None,
    profile: Annotated[
        str | None,
        Option(help="custom asks about your own plant. Without questions, the default is nipc."),
    ] = None,
) -> None:
    """Write starting settings, by asking about your plant. It never overwrites a file.

    With --lat and --lon it asks nothing, unless the profile is custom. Exits with 1 if the file
    was written, but `sunward check` refuses it.
    """
    from api.commissioning.dialogue import Dialogue
    from api.commissioning.questions import Questions
    from api.commissioning.starter import described_settings, starting_settings, write_new

    if os.path.lexists(config):
        raise InputError(f"{config} exists, and is left as it is. Edit it, or name another file.")
    if profile not in (None, CUSTOM):
        from_table(Config, {"profile": profile})
    answers_file = config.with_name(f"{config.name}.answers")
    dialogue = Dialogue(_read_line, print, _earlier_answers(answers_file))
    table: Table = {"profile": profile}
    try:
        table = overlay(_site_and_profile(dialogue, lat, lon, alt, profile), STARTING)
        if table["profile"] == CUSTOM:
            # Before many questions, not after them.
            _keep(answers_file, dialogue.answers)
            table = Questions(dialogue, table).ask_all()
    except (EOFError, KeyboardInterrupt):
        print()
        if "site" not in table:
            raise InputError("The site is needed: give --lat and --lon.") from None
        _keep(answers_file, dialogue.answers)
        raise InputError(
            f"The questions were not finished, so {config} is not written. Your answers are kept "
            f"in {answers_file}. Run the same command again, and press Enter to take each of them."
        ) from None
    if table["profile"] == CUSTOM:
        write_new(config, described_settings(table))
    else:
        write_new(config, starting_settings(from_table(Config, table)))
    with suppress(OSError):
        answers_file.unlink()
    _conclude(config, table)


def _site_and_profile(
    dialogue: "Dialogue", lat: str | None, lon: str | None, alt: float | None, profile: str | None
) -> Table:
    site: Table = {}
    altitude_m = within("--alt", alt or 0.0, -500, 9000)
    coordinates = (
        ("latitude_deg", "--lat", lat, typed.latitude_deg, "Latitude, such as 36.1N or -33.9"),
        ("longitude_deg", "--lon", lon, typed.longitude_deg, "Longitude, such as 115.2W or 18.4"),
    )
    for key, option, text, parse, _ in coordinates:
        if text is not None:
            site[key] = parse(option, text)
    for key, _, text, parse, question in coordinates:
        if text is None:
            site[key] = dialogue.ask(question, partial(parse, f"The {key.removesuffix('_deg')}"))
    # A script that pipes in the site alone is asked nothing more.
    at_keyboard = None in (lat, lon) and _at_keyboard()
    if alt is None and at_keyboard:
        altitude_m = dialogue.value("Altitude in metres", Site, "altitude_m", 0, {"m": 1.0})
    if profile is None and at_keyboard:
        question = "The plant. Choose custom unless you have built one of the others"
        profile = dialogue.choice(question, (CUSTOM, *profile_names()), CUSTOM)
    return {"profile": profile or "nipc", "site": site | {"altitude_m": altitude_m}}


def _at_keyboard() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _read_line(question: str) -> str:
    try:
        return input(f"{question}{'' if question.endswith('?') else ':'} ")
    except UnicodeDecodeError:
        return "\ufffd"


def _earlier_answers(path: Path) -> dict[str, str]:
    """They only save typing, so a file that cannot be read counts as empty."""
    try:
        return {question: str(text) for question, text in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, AttributeError):
        return {}


def _keep(path: Path, answers: dict[str, str]) -> None:
    from tracker.storage.state_file import write_whole

    try:
        write_whole(path, json.dumps(answers, indent=1).encode())
    except OSError as error:
        raise InputError(f"Cannot write in {path.parent}: {error.strerror}.") from None


def _conclude(config: Path, table: Table) -> None:
    from api.cli.check import warnings_of
    from sim.facts import plant_budget
    from tracker.budget.remedies import refuse_unless_safe

    profile, option = table["profile"], f"--config {shlex.quote(str(config))}"
    label = Site(**table["site"]).label
    print(f"Wrote {config} for the profile {profile} at {label}, with tracking off.")
    try:
        budget = plant_budget(from_table(Config, table))
        for warning in warnings_of(budget) if profile == CUSTOM else ():
            print(f"Warning: {warning}")
        refuse_unless_safe(budget)
    except SettingsError as error:
        print(f"\n{error}\n\nChange the plant and the file, then run: sunward check {option}")
        raise typer.Exit(1) from None
    if profile == CUSTOM:
        print(
            f"The safety budget holds. To see what it does not cover, run: sunward check {option}"
        )
    else:
        print(
            f"Its safety figures are those of the {profile} plant. If yours differs, describe it "
            "with: sunward init --profile custom"
        )
    print(f"Make it match your wiring, then run: sunward doctor {option}")
