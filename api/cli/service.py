"""`sunward run` and `sunward safe`: the commands that drive real hardware."""

import sys

import typer

from api.cli.common import ConfigFile, Json, print_json
from api.config.tables import Config
from tracker.settings.file import from_file, state_dir


def run(config: ConfigFile) -> None:
    """Run the controller on real hardware, with the HTTP API."""
    from api.daemon.run import run_daemon

    settings = from_file(Config, config, own_site=True)
    if not run_daemon(settings, state_dir(settings, config)):
        raise typer.Exit(1)


def safe(config: ConfigFile, as_json: Json = False) -> None:
    """Turn the dish off the sun without the daemon, and leave the pump on.

    Exits with 1 if the dish may still be on the sun.
    """
    from api.daemon.stopping import make_safe

    settings = from_file(Config, config, own_site=True)
    problem = make_safe(settings, state_dir(settings, config))
    if as_json:
        print_json({"off_sun": not problem, "problem": problem or None})
    elif problem:
        print(problem, file=sys.stderr)
    else:
        print("The dish is off the sun, and the pump is on.")
    if problem:
        raise typer.Exit(1)
