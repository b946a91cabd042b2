"""The unchanged `sunward run` on a virtual rig of its own."""

import json
import re
import tempfile
import threading
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

from tests.long_runs.bench.processes import children, favour, module_of
from tests.waiting import PATIENCE_S, until
from tests.whole_program.support import Plant, status


@contextmanager
def fresh_plant(**tables):
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        plant = Plant(stack, Path(folder), tables)
        # Or the daemon could keep its own encoders from answering.
        plant.do(lambda: favour(threading.get_native_id()))
        yield plant


class Daemon:
    """Returns once the state is reached. It ends with its plant."""

    def __init__(self, plant, state, **options):
        self._process = process = plant.start("run", **options)
        self.niceness = favour(process.pid)
        until(lambda: self.status.get("state") == state)
        self.port = int(re.search(r"http://127\.0\.0\.1:(\d+)", process.log.read_text())[1])
        # The controller, the web process, and the messenger if there is one.
        self.pulse_id = plant.pulse_process_id
        helpers = [pid for pid in children(process.pid) if module_of(pid).startswith("api.")]
        self.pids = process.pid, *sorted(helpers, key=module_of, reverse=True)
        self._token = (plant.state_file.parent / "token").read_text().strip()

    @property
    def status(self):
        return status(self._process)

    def ask(self, path, body=None):
        """GET, or with a body POST. Return the reply's bytes."""
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        method, text = ("GET", None) if body is None else ("POST", json.dumps(body))
        with closing(HTTPConnection("127.0.0.1", self.port, PATIENCE_S)) as connection:
            connection.request(method, f"/api/v1/{path}", text, headers)
            reply = connection.getresponse()
            content = reply.read()
        assert reply.status == 200, content
        return content

    def assert_undisturbed(self, state):
        log = self._process.log.read_text()
        assert self.status["state"] == state, log
        assert "Z trip " not in log, log
