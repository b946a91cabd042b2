"""Fetch an address while all is alive, so that a service elsewhere notices when that stops."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor

import requests

TIMEOUT_S = 10.0
RETRY_S = 30.0
# A report that has waited longer than this does not show that the loop still runs.
FRESH_S = 3.0


def fetch(url: str) -> str:
    """Return what went wrong, or "". It never quotes the address, as the errors of requests do."""
    try:
        with requests.get(url, timeout=TIMEOUT_S, stream=True) as answer:
            if answer.ok:
                return ""
            why = f"the server answered with code {answer.status_code}"
    except requests.Timeout:
        why = f"the server did not answer within {TIMEOUT_S:g} s"
    except requests.exceptions.SSLError:
        why = "the server's certificate or its TLS was refused"
    except requests.ConnectionError:
        why = "the server cannot be reached"
    except Exception:
        why = "the address or the answer is not valid"
    return f"alerts.ping_url cannot be fetched: {why}."


class Pinger:
    """It has no timer of its own: only a report of the control loop makes it fetch."""

    def __init__(self, url: str, every_s: float) -> None:
        self.problem = ""
        self._url = url
        self._every_s = every_s
        self._began_mono_s = -math.inf
        self._thread = ThreadPoolExecutor(1, "ping")
        self._fetching: Future[str] | None = None

    def step(self, reported_mono_s: float) -> None:
        if self._fetching:
            if not self._fetching.done():
                return
            self.problem, self._fetching = self._fetching.result(), None
        wait_s = min(self._every_s, RETRY_S) if self.problem else self._every_s
        fresh = time.monotonic() - reported_mono_s <= FRESH_S
        if fresh and reported_mono_s - self._began_mono_s >= wait_s:
            self._began_mono_s = reported_mono_s
            self._fetching = self._thread.submit(fetch, self._url)
