"""The file `pointing.sqlite`: its layout, its transactions, and what to do when it is damaged."""

import itertools
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from tracker.pointing.records import PointingError

FILE_NAME = "pointing.sqlite"
VERSION = 1
LOCK_WAIT_S = 10.0

_TABLES = (
    """setups (id INTEGER PRIMARY KEY, setup TEXT NOT NULL, typed_terms TEXT NOT NULL,
        active INTEGER NOT NULL DEFAULT 0, opened INTEGER NOT NULL DEFAULT 0)""",
    """models (number INTEGER PRIMARY KEY, setup INTEGER NOT NULL, model TEXT NOT NULL,
        crc32 INTEGER NOT NULL)""",
    """sightings (setup INTEGER NOT NULL, utc_s REAL NOT NULL,
        sun_azimuth_deg REAL NOT NULL, sun_elevation_deg REAL NOT NULL,
        encoder_azimuth_deg REAL NOT NULL, encoder_elevation_deg REAL NOT NULL,
        source TEXT NOT NULL, UNIQUE (setup, utc_s, source))""",
    """errors (setup INTEGER NOT NULL, utc_s REAL NOT NULL, error_deg REAL NOT NULL,
        wind_m_s REAL, dni_w_m2 REAL, source TEXT NOT NULL, UNIQUE (setup, utc_s, source))""",
)


class DamageError(PointingError):
    def __init__(self, path: Path, why: object) -> None:
        super().__init__(f"{path} is damaged ({why}).")


@contextmanager
def transaction(path: Path, write: bool = False) -> Iterator[sqlite3.Connection]:
    """All or nothing, and on the disk when it ends.

    Each has its own connection, so any thread of any process may use the file.
    """
    try:
        with closing(_connect(path)) as db:
            # EXTRA also syncs the folder, without which a power cut can undo the last commit.
            db.execute("PRAGMA synchronous = EXTRA")
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield db
            db.execute("COMMIT")
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        # Our statements are fixed, so a plain SQL error means that the tables are not ours.
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
            raise DamageError(path, error) from None
        raise PointingError(
            f"{path} cannot be {'written' if write else 'read'}: {error}."
        ) from None
    except UnicodeDecodeError:
        raise DamageError(path, "its layout is not text") from None


def check(path: Path) -> None:
    """Reads the whole file."""
    with transaction(path) as db:
        (version,) = db.execute("PRAGMA user_version").fetchone()
        if version > VERSION:
            raise PointingError(
                f"{path} has format {version}, and this Sunward reads {VERSION}; upgrade it."
            )
        (verdict,) = db.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise DamageError(path, " ".join(verdict.split()))


def create(path: Path) -> None:
    """Make the folder, the file and the tables, unless they are there."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Not by open(): closing any descriptor of a file drops this process's locks on it.
        _connect(path, "rwc").close()
    except (OSError, sqlite3.Error) as error:
        raise PointingError(f"{path} cannot be created: {error}.") from None
    check(path)
    with transaction(path, write=True) as db:
        if db.execute("PRAGMA user_version").fetchone() == (0,):
            for table in _TABLES:
                db.execute(f"CREATE TABLE {table}")
            db.execute(f"PRAGMA user_version = {VERSION}")


def set_aside(path: Path) -> Path:
    """Move a damaged file to a name of its own, and return that."""
    names = (path.with_name(f"pointing.damaged-{n}.sqlite") for n in itertools.count(1))
    try:
        return path.rename(next(name for name in names if not name.exists()))
    except OSError as error:
        raise PointingError(f"{path} is damaged and cannot be moved: {error.strerror}.") from None


def rescue(damaged: Path, path: Path) -> None:
    """Copy the setups, models and sightings, as far as they can be read. They took seasons."""
    with suppress(DamageError):
        for table in ("setups", "models", "sightings"):
            with transaction(damaged) as old:
                rows = old.execute(f"SELECT * FROM {table}").fetchall()
            with transaction(path, write=True) as new:
                for row in rows:
                    marks = ", ".join("?" * len(row))
                    new.execute(f"INSERT OR IGNORE INTO {table} VALUES ({marks})", row)


def _connect(path: Path, mode: str = "rw") -> sqlite3.Connection:
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    return sqlite3.connect(uri, uri=True, timeout=LOCK_WAIT_S, isolation_level=None)
