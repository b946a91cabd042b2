"""`sunward backup` and `sunward restore`."""

import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from api.cli.commission import finish
from api.cli.common import ConfigFile, Json
from api.config.tables import Config
from tracker.settings.file import from_file, state_dir


def backup(
    config: ConfigFile,
    file: Annotated[
        Path | None, Argument(help="The file to write, or a folder. Default: a new file here.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Save the settings, calibration, state and history as one file.

    The controller may be running. The API token is not saved. Exits with 1 if a damaged file had
    to be left out.
    """
    from api.backup.make import make_backup

    folder, file = state_dir(from_file(Config, config), config), file or Path()
    if file.is_dir():
        file /= time.strftime("sunward-backup-%Y%m%dT%H%M%SZ.zip", time.gmtime())
    manifest, problems = make_backup(config, folder, file)
    held = f"these files of {folder}: {', '.join(manifest.files)}"
    lines = [
        f"Wrote {file}. It holds the settings, and "
        + (f"{held}." if manifest.files else f"nothing of {folder}, where nothing is stored yet."),
        "It does not hold the API token. Keep it private if your settings hold passwords.",
        *problems,
    ]
    fields = {"file": str(file), "files": manifest.files, "damaged": manifest.damaged}
    finish(not problems, "\n".join(lines), as_json, **fields)


def restore(
    file: Annotated[Path, Argument(help="A file that `sunward backup` wrote.")],
    config: Annotated[Path, Option(help="Where to put the settings.")],
    other_state_dir: Annotated[
        Path | None,
        Option("--state-dir", help="Put the state here, and change storage.state_dir to match."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Put a backup in place, and keep what it replaces.

    The controller must be stopped. Afterwards the dish parks, and waits for the track command.
    """
    from api.backup.reading import open_backup
    from api.backup.restore import restore_backup

    with open_backup(file) as opened:
        folder, replaced, trips = restore_backup(opened, config, other_state_dir)
    manifest = opened.manifest
    lines = [f"Restored the backup of {manifest.time_utc[:19]}Z to {config} and {folder}."]
    if replaced:
        lines.append(f"What it replaced is kept as {' and '.join(map(str, replaced))}.")
    if manifest.damaged:
        lines.append(f"These were damaged, and are not in it: {', '.join(manifest.damaged)}.")
    if trips:
        lines.append(f"These trips stand: {', '.join(trips)}.")
    lines.append(
        "The stored axis angles were not restored, because the dish may have moved. Run `sunward "
        "doctor` to see the encoders, and on another computer `sunward drill` too. The dish will "
        "wait for the track command."
    )
    fields = {"state_dir": str(folder), "files": manifest.files, "trips": trips}
    finish(True, "\n".join(lines), as_json, replaced=list(map(str, replaced)), **fields)
