"""The file `history.sqlite`: its layout, opening it, and setting a damaged one aside."""

import itertools
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from tracker.history.rows import SERIES, TIERS

FILE_NAME = "history.sqlite"
VERSION = 1
LOCK_WAIT_S = 2.0
LOG_MAX_BYTES = 1_000_000

_TABLES = (
    "events (id INTEGER PRIMARY KEY, time_utc TEXT NOT NULL, kind TEXT NOT NULL, "
    "message TEXT NOT NULL)",
    *(
        f"{tier.table} (utc_ms INTEGER NOT NULL, run INTEGER NOT NULL, state TEXT NOT NULL, "
        f"trips TEXT NOT NULL, {', '.join(f'{name} REAL' for name in SERIES)}, "
        "UNIQUE (utc_ms, run))"
        for tier in TIERS
    ),
)
# Our statements are fixed, so a plain SQL error means that the tables are not ours.
_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


class HistoryError(Exception):
    """The message is one line, fit to show to the operator."""


class DamagedHistoryError(HistoryError):
    pass


@contextmanager
def explained(path: Path, verb: str) -> Iterator[None]:
    """Turn whatever the file can cause into a `HistoryError`."""
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF in _DAMAGE_CODES:
            raise DamagedHistoryError(f"{path} is damaged ({error}).") from None
        raise HistoryError(f"{path} cannot be {verb}: {error}.") from None
    except OSError as error:
        raise HistoryError(f"{path} cannot be {verb}: {error.strerror}.") from None


def open_for_writing(path: Path) -> sqlite3.Connection:
    """Make what is missing. Each commit is on the disk when it returns."""
    path.parent.mkdir(parents=True, exist_ok=True)
    db = sqlite3.connect(path, LOCK_WAIT_S, isolation_level=None)
    try:
        new = not _version(db, path)
        if new:
            db.execute("PRAGMA auto_vacuum = FULL")
        # With a write-ahead log, a reader never holds up a trip's event.
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("PRAGMA synchronous = FULL")
        db.execute(f"PRAGMA journal_size_limit = {LOG_MAX_BYTES}")
        db.execute("PRAGMA wal_autocheckpoint = 200")
        if new:
            tables = "".join(f"CREATE TABLE {table};" for table in _TABLES)
            db.executescript(f"BEGIN IMMEDIATE; {tables} PRAGMA user_version = {VERSION}; COMMIT")
    except BaseException:
        db.close()
        raise
    return db


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection | None]:
    """One consistent view, or None if nothing has been stored yet."""
    with explained(path, "read"):
        if not path.exists():
            yield None
            return
        uri = f"{path.absolute().as_uri()}?mode=ro"
        with closing(sqlite3.connect(uri, LOCK_WAIT_S, uri=True, isolation_level=None)) as db:
            db.execute("BEGIN")
            yield db if _version(db, path) else None


def check(path: Path) -> None:
    """Reads the whole file."""
    with reading(path) as db:
        if db and (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise DamagedHistoryError(f"{path} is damaged ({' '.join(verdict.split())}).")


def set_aside(path: Path) -> Path:
    """Move a damaged file and its log to a name of their own, and return that."""
    names = (path.with_name(f"history.damaged-{n}.sqlite") for n in itertools.count(1))
    kept = next(name for name in names if not name.exists())
    for suffix in ("-wal", "-shm", ""):
        with suppress(FileNotFoundError):
            Path(f"{path}{suffix}").rename(f"{kept}{suffix}")
    return kept


def _version(db: sqlite3.Connection, path: Path) -> int:
    version: int = db.execute("PRAGMA user_version").fetchone()[0]
    if version > VERSION:
        raise HistoryError(f"{path} has format {version}, and this Sunward reads {VERSION}.")
    return version
