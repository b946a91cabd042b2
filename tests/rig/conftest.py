from contextlib import ExitStack

import pytest

from tests.rig.support import Plant


@pytest.fixture
def build(tmp_path):
    with ExitStack() as stack:
        yield lambda table: Plant(stack, tmp_path, table)
