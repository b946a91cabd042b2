"""Get the text out of an archive or a workbook, whatever the file is called."""

import gzip
import json
import lzma
import re
import subprocess
import sys
import zlib
from pathlib import Path
from shutil import copyfileobj
from zipfile import BadZipFile, ZipFile, ZipInfo

from sim.weather.conditions import WeatherError
from sim.weather.formats import table, workbook

_GZIP, _ZIP, _OLD_EXCEL = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def unpacked(path: Path, folder: Path) -> Path | dict[str, Path]:
    """Return the text file, or one for each sheet of a workbook. They may be in `folder`."""
    _check_size(path.stat().st_size)
    if not path.is_file():
        raise WeatherError("it is not a regular file. Name the weather file itself.")
    try:
        if _is_archive(path):
            unpack = _gunzip if _begins(path, _GZIP) else _unzip
            unpack(path, folder / "unpacked")
            path = folder / "unpacked"
            if _is_archive(path):
                raise WeatherError("it is an archive inside an archive. Unpack the outer one.")
    except (BadZipFile, gzip.BadGzipFile, EOFError, zlib.error, lzma.LZMAError) as error:
        raise WeatherError(
            f"it is not plain text, nor a whole archive ({error}). Download or pack it again."
        ) from error
    return _sheets(path, folder) if _begins(path, _ZIP, _OLD_EXCEL) else path


def _check_size(size_bytes: float, when: str = "") -> None:
    if size_bytes > table.MAX_BYTES:
        raise WeatherError(
            f"it is larger than the limit of {table.MAX_BYTES / 1e9:g} GB{when}. "
            "Keep only the years and columns that you need."
        )


def _begins(path: Path, *marks: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(4).startswith(marks)


def _is_archive(path: Path) -> bool:
    if not _begins(path, _ZIP):
        return _begins(path, _GZIP)
    with ZipFile(path) as archive:
        _check_size(sum(member.file_size for member in archive.infolist()), " once unpacked")
        return _WORKBOOK_PARTS.isdisjoint(archive.namelist())


def _gunzip(path: Path, target: Path) -> None:
    packed_bytes = path.stat().st_size
    with path.open("rb") as packed, gzip.open(packed) as source, target.open("wb") as out:
        while block := source.read(1_000_000):
            out.write(block)
            # Gzip states no size that can be trusted. The first tenth of the limit foretells it.
            if out.tell() > table.MAX_BYTES / 10:
                _check_size(out.tell() * packed_bytes / packed.tell(), " once unpacked")


def _unzip(path: Path, target: Path) -> None:
    with ZipFile(path) as archive:
        member = _only_member(archive)
        try:
            with archive.open(member) as source, target.open("wb") as out:
                copyfileobj(source, out)
        except RuntimeError as error:
            raise WeatherError(
                "it has a password or an unusual compression. Unpack it yourself."
            ) from error


def _only_member(archive: ZipFile) -> ZipInfo:
    # A Mac adds hidden files, and an EPW file comes with reports about it.
    files = [m for m in archive.infolist() if not (m.is_dir() or Path(m.filename).name[:1] == ".")]
    chosen = [member for member in files if member.filename.lower().endswith(".epw")] or files
    if len(chosen) != 1:
        names = repr([member.filename for member in files[:5]])[1:-1][:300]
        raise WeatherError(
            f"it holds {len(files)} files ({names}). Unpack it, and name the weather file."
        )
    return chosen[0]


def _sheets(path: Path, folder: Path) -> dict[str, Path]:
    # -P, or this folder's numbers.py would hide Python's own.
    command = [sys.executable, "-P", workbook.__file__, str(path), str(folder)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        cause = "it has a password, is incomplete, or is another kind of document"
        if re.search("MemoryError|memory allocation|limit exceeded", done.stderr):
            cause = (
                f"its cells are over the limit of {workbook.MEMORY_MAX_BYTES / 1e9:g} GB of memory"
            )
        raise WeatherError(f"it cannot be read as a workbook: {cause}. Save the table as CSV.")
    names = json.loads(done.stdout)
    if not names:
        raise WeatherError("it is empty. Export or download it again.")
    return {name: folder / f"sheet{number}" for number, name in enumerate(names)}
