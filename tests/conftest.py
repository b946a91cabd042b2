import json
import shlex
from typing import NamedTuple

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from api.cli.app import app

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def sunward():
    """Run the command line in this process. A traceback fails the test."""

    def run(line):
        result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        return Result(result.exit_code, result.stdout, result.stderr)

    return run
