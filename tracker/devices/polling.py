"""Read slow devices on a thread, and keep the latest sample of each for the loop."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable

from safety.readings import OverRange, OverRangeError, Sample
from tracker.settings.delays import next_beat_s

# After this many timeouts in a row a device is taken for dead. The dead, all together, then
# leave the bus alone for REST_FACTOR times as long as they last held it.
DEAD_AFTER = 2
REST_FACTOR = 2.0


class PolledSensor:
    """One value that is read again and again. All from one box on a bus have the same `device`.

    It may be read from `beat_mono_s` on, and is late after `due_mono_s`.
    """

    def __init__(
        self, read: Callable[[], float], period_s: Callable[[], float], device: Hashable
    ) -> None:
        self.read = read
        self.period_s = period_s
        self.device = device
        self.beat_mono_s = self.due_mono_s = -math.inf
        self.sample: Sample | None = None

    def latest(self) -> Sample | None:
        return self.sample


class Poller:
    """A thread that reads the sensors of one wire in turn, or a single sensor.

    Waking a thread costs more than a reading. So turns come at whole periods after
    `phase_s`, and one waking serves all the sensors that have the same period.
    """

    def __init__(
        self, name: str, monotonic: Callable[[], float] = time.monotonic, phase_s: float = 0.0
    ) -> None:
        self._phase_s = phase_s
        self._monotonic = monotonic
        self._sensors: list[PolledSensor] = []
        self._timeouts: Counter[Hashable] = Counter()
        self._retry_mono_s = -math.inf
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def add(
        self, read: Callable[[], float], period_s: Callable[[], float], device: Hashable = 0
    ) -> PolledSensor:
        sensor = PolledSensor(read, period_s, device)
        self._sensors.append(sensor)
        return sensor

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()

    def join(self, timeout_s: float) -> None:
        if self._thread.is_alive():
            self._thread.join(timeout_s)

    def poll(self) -> float:
        """Read the most urgent sensor whose turn has come. Return how long to sleep."""
        now_mono_s = self._monotonic()
        if ready := [each for each in self._sensors if self._turn_mono_s(each) <= now_mono_s]:
            self._read(min(ready, key=lambda each: each.due_mono_s))
        return max(0.0, min(map(self._turn_mono_s, self._sensors)) - self._monotonic())

    def _turn_mono_s(self, sensor: PolledSensor) -> float:
        if self._timeouts[sensor.device] < DEAD_AFTER:
            return sensor.beat_mono_s
        # The dead take their turns in rotation, so that none of them is forgotten.
        dead = [s for s in self._sensors if self._timeouts[s.device] >= DEAD_AFTER]
        if sensor is not min(dead, key=lambda s: s.due_mono_s):
            return math.inf
        return max(sensor.due_mono_s, self._retry_mono_s)

    def _read(self, sensor: PolledSensor) -> None:
        # Devices measure when asked, and a slow answer must not look fresher than it is.
        asked_mono_s = self._monotonic()
        period_s = sensor.period_s()
        sensor.due_mono_s = asked_mono_s + period_s
        sensor.beat_mono_s = self._phase_s + next_beat_s(asked_mono_s - self._phase_s, period_s)
        timed_out = False
        try:
            sensor.sample = Sample(sensor.read(), asked_mono_s)
        except Exception as error:  # Whatever it was, the neighbours must still be read.
            failed = OverRange if isinstance(error, OverRangeError) else Sample
            sensor.sample = failed(math.nan, asked_mono_s, str(error) or type(error).__name__)
            timed_out = isinstance(error, TimeoutError)
        if timed_out:
            self._timeouts[sensor.device] += 1
            now_mono_s = self._monotonic()
            self._retry_mono_s = now_mono_s + REST_FACTOR * (now_mono_s - asked_mono_s)
        else:
            self._timeouts[sensor.device] = 0

    def _run(self) -> None:
        while not self._stop.wait(self.poll()):
            pass
