"""How soon a file that is over a limit is refused, with 2 GB of memory."""

import gzip
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl

from tests.long_runs.bench.figure import Figure

MEMORY_BYTES = 2_000_000_000
TEN_MB = b"2023-04-15T12:00Z,900,21\n" * 400_000


def text(content):
    return lambda path: path.write_text(content)


def too_large(path):
    with path.open("wb") as file:
        file.truncate(2_000_000_001)


def too_large_gzip(path):
    path.write_bytes(gzip.compress(TEN_MB) * 500)


def too_large_zip(path):
    with (
        ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("w.csv", "w") as file,
    ):
        for _ in range(201):
            file.write(TEN_MB)


def long_last_line(path):
    with path.open("wb") as file:
        file.writelines([b"time,dni,temp\n", *[TEN_MB] * 20, b"9" * 100_000])


def cell_in_the_far_corner(path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["CA1048576"] = 1
    book.save(path)


SETTINGS = {
    "600 nested arrays": text("x = " + "[" * 600 + "]" * 600),
    "a table name 1,200 deep": text(f"[{'.'.join('a' * 1200)}]"),
    "a number of 4,400 digits": text("x = " + "9" * 4400),
    "a line of 900,000 quotes": text("x = " + '"\\' * 450_000),
}
WEATHER = {
    "a header of 100,000 (": text("(" * 100_000 + "\n1,2\n"),
    "a long line after 200 MB": long_last_line,
    "a file of over 2 GB": too_large,
    "5 GB as gzip": too_large_gzip,
    "over 2 GB as ZIP": too_large_zip,
    "JSON 100,000 deep": text("[" * 100_000),
    "JSON of over 100 MB": lambda path: path.write_text("[" + "[]," * 34_000_000),
    "a workbook of 80 million cells": cell_in_the_far_corner,
}


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))


def refusal_s(write, *command):
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, "file"))
        began_s = time.perf_counter()
        command = [sys.executable, "-m", "api", *command, path]
        done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap_memory)
        assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
        assert "the limit of" in done.stderr, done.stderr
        return time.perf_counter() - began_s


def measure():
    for name, write in SETTINGS.items():
        yield Figure(f"Settings: {name}", refusal_s(write, "check", "--config"), "s", at_most=5)
    for name, write in WEATHER.items():
        yield Figure(f"Weather: {name}", refusal_s(write, "yield", "--weather"), "s", at_most=5)
