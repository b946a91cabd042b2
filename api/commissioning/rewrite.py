"""Change one value in the user's settings file, and leave the rest as it was typed."""

import codecs
import itertools
import os
import re
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

from api.config.tables import Config
from tracker.settings.file import from_file


def rewrite(path: Path, keys: Sequence[str], value: float | str) -> Path:
    """Return the backup. Raise OSError or ValueError, with the file untouched, if it cannot."""
    path = path.resolve()
    data = path.read_bytes()
    codec = _codec(data)
    text = data.decode(codec)
    mark = "\ufeff" if text.startswith("\ufeff") else ""
    newline = found[0] if (found := re.search(r"\r\n|\r|\n", text)) else "\n"
    edited = _edited(re.sub(r"\r\n?", "\n", text.removeprefix(mark)), keys, value)
    new_data = (mark + edited.replace("\n", newline)).encode(codec)

    expected = from_file(Config, path).model_dump()
    reduce(getitem, keys[:-1], expected)[keys[-1]] = value
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".sunward-") as folder:
        draft = Path(folder, path.name)
        _write_like(path, draft, new_data)
        if from_file(Config, draft).model_dump() != expected:
            raise ValueError("its layout is one that cannot be edited safely")
        backup = name_for_old(path)
        _write_like(path, backup, data)
        draft.replace(path)
    return backup


def name_for_old(path: Path) -> Path:
    """The first free name such as sunward.toml.1.bak."""
    names = (path.with_name(f"{path.name}.{n}.bak") for n in itertools.count(1))
    return next(name for name in names if not name.exists())


def _edited(text: str, keys: Sequence[str], value: float | str) -> str:
    document = tomlkit.parse(text)
    table: Any = document
    for key in keys[:-1]:
        if key not in table:
            if not isinstance(table, InlineTable):
                # The end of the file suits a new heading, wherever its parents stand.
                ending = "" if text.endswith("\n") else "\n"
                pair = tomlkit.dumps({keys[-1]: value})
                return f"{text}{ending}\n[{'.'.join(keys[:-1])}]\n{pair}"
            table[key] = tomlkit.inline_table()
        table = table[key]
    table[keys[-1]] = value
    return document.as_string()


def _codec(data: bytes) -> str:
    """A codec that gives the same bytes back, mark and all. Latin-1 does for any code page."""
    if data.startswith(codecs.BOM_UTF16_LE) or data[1:2] == b"\0":
        return "utf-16-le"
    if data.startswith((codecs.BOM_UTF16_BE, b"\0")):
        return "utf-16-be"
    return "utf-8" if data.decode(errors="replace").encode() == data else "latin-1"


def _write_like(model: Path, path: Path, data: bytes) -> None:
    """With the model's owner and mode, so that the service can still read what root wrote."""
    with path.open("xb") as file:
        status = model.stat()
        with suppress(PermissionError):
            os.fchown(file.fileno(), status.st_uid, status.st_gid)
        shutil.copymode(model, path)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
