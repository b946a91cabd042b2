import pytest

from sim.weather.files import ReadOptions, read_weather


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        (tmp_path / "w.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_weather(tmp_path / "w.csv", ReadOptions(**options))

    return write_and_read
