"""Put a backup in place. All is checked first, and whatever it replaces is kept."""

import itertools
import os
import shutil
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from api.backup.layout import STATE, kept_files
from api.backup.reading import Backup
from api.commissioning.rewrite import name_for_old, rewrite
from api.config.tables import Config
from api.daemon.lock import AlreadyRunningError, sole_controller
from api.errors import InputError
from safety.latch import Trip
from tracker.settings.errors import SettingsError
from tracker.settings.file import from_file, state_dir
from tracker.storage.memory import Memory, decode, encode
from tracker.storage.state_file import sync_folder, write_whole

# What SQLite keeps beside a file. Left behind, it would be played into the restored one.
SIDE_FILES = ("-wal", "-shm", "-journal")


class Restored(NamedTuple):
    """`replaced` lists where the old settings and the old state now are."""

    state_dir: Path
    replaced: list[Path]
    trips: list[str]


def restore_backup(backup: Backup, config: Path, other_state_dir: Path | None) -> Restored:
    config = config.resolve()
    if config.is_dir():
        raise InputError(f"--config {config} is a folder. Name the settings file to write.")
    try:
        with ExitStack() as stack:
            text, settings = _settings(backup, other_state_dir)
            folder = state_dir(settings, config).resolve()
            _lock(stack, folder, config)
            if not (other_state_dir or config.exists()) and kept_files(folder):
                raise InputError(
                    f"The backup's settings name the state folder {folder}, which is in use by "
                    f"other settings than {config}. Give --state-dir with an empty folder to try "
                    "the backup, or with that folder to replace its state. Nothing was changed."
                )
            config.parent.mkdir(parents=True, exist_ok=True)
            new, draft = (
                Path(stack.enter_context(tempfile.TemporaryDirectory(dir=each, prefix=".sunward-")))
                for each in (folder, config.parent)
            )
            backup.unpack(new)
            memory = _memory(backup, new / STATE, folder / STATE)
            write_whole(new / STATE, encode(memory))
            write_whole(draft / config.name, text)
            replaced = _swap(new, folder, draft / config.name, config)
    except OSError as error:
        raise InputError(
            f"{error.filename or config}: {error.strerror}. Nothing was changed."
        ) from None
    return Restored(folder, replaced, [trip.name for trip in memory.trips])


def _settings(backup: Backup, other_state_dir: Path | None) -> tuple[bytes, Config]:
    with tempfile.TemporaryDirectory(prefix="sunward-") as folder:
        path = Path(folder, "sunward.toml")
        path.write_bytes(backup.settings)
        try:
            if other_state_dir:
                rewrite(path, ("storage", "state_dir"), str(other_state_dir.resolve()))
            return path.read_bytes(), from_file(Config, path)
        except ValueError as error:
            why = str(error).replace(f"{path}: ", "")
            raise backup.refusal(f"holds settings that cannot be used: {why}") from None


def _lock(stack: ExitStack, folder: Path, config: Path) -> None:
    """The settings that are there now may name another folder, with a controller in it."""
    try:
        with suppress(SettingsError):
            if (present := state_dir(from_file(Config, config), config).resolve()) != folder:
                stack.enter_context(sole_controller(present, folder_needed=False))
        stack.enter_context(sole_controller(folder))
    except AlreadyRunningError:
        raise InputError(
            "The controller is running with these settings or this state folder. Stop it first: "
            "sudo systemctl stop sunward. Nothing was changed."
        ) from None


def _memory(backup: Backup, stored: Path, present: Path) -> Memory:
    """The dish has moved since the backup, and the time has passed. Only the faults still hold.

    A restore is no reset, so the trips that stand now are kept too.
    """
    memories, lost = [], STATE in backup.manifest.damaged
    for path in (stored, present):
        try:
            memories.append(decode(path.read_bytes()))
        except FileNotFoundError:
            continue
        except ValueError:
            lost = True
    trips = {trip.name: trip for memory in memories for trip in memory.trips}
    if lost:
        message = "A damaged state was replaced. Inspect the plant, then reset and send track."
        trips.setdefault("memory-lost", Trip("memory-lost", message, time.time()))
    return Memory(
        wish="stow" if lost or any(memory.wish == "stow" for memory in memories) else "park",
        trips=tuple(trips.values()),
        sun_sensor_suspect=any(memory.sun_sensor_suspect for memory in memories),
        meter_lies=any(memory.meter_lies for memory in memories),
        slipped_deg={axis: deg for each in memories for axis, deg in each.slipped_deg.items()},
        recoveries={name: count for each in memories for name, count in each.recoveries.items()},
    )


def _swap(new: Path, folder: Path, draft: Path, config: Path) -> list[Path]:
    """Only renames, which are undone if one fails."""
    aside = next(p for n in itertools.count(1) if not (p := folder / f"replaced-{n}").exists())
    names = {path.name for path in (*kept_files(folder), *kept_files(new))}
    olds = [folder / f"{name}{side}" for name in sorted(names) for side in ("", *SIDE_FILES)]
    moves = [(old, aside / old.name) for old in olds if os.path.lexists(old)]
    replaced = [aside] if moves else []
    for path in kept_files(new):
        _own_like(folder, path)
        moves.append((path, folder / path.name))
    # The settings may hold passwords.
    draft.chmod(0o600)
    _own_like(config if config.exists() else config.parent, draft)
    if config.exists():
        shutil.copymode(config, draft)
        replaced.append(name_for_old(config))
        moves.append((config, replaced[-1]))
    moves.append((draft, config))
    if aside in replaced:
        aside.mkdir()
    with ExitStack() as undo:
        for source, target in moves:
            source.rename(target)
            undo.callback(target.rename, source)
        undo.pop_all()
    for changed in {target.parent for _, target in moves}:
        sync_folder(changed)
    return replaced


def _own_like(model: Path, path: Path) -> None:
    """So that the service can still use what root has restored."""
    status = model.stat()
    with suppress(PermissionError):
        os.chown(path, status.st_uid, status.st_gid)
