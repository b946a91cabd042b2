"""The watch for a drive that takes its orders and sends no steps."""

from stepper.drives.port import Order, Report
from stepper.settings import AxisSettings

# On top of the time that the first step takes. A busy computer is not this late.
PATIENCE_S = 1.0
# A pause of the whole program holds up the drive too, so it counts as no more than this.
TICK_MAX_S = 0.25


class ProgressWatch:
    """Holds a drive's `problem`: what it reports, or that it is idle. Only a step ends that."""

    def __init__(self, settings: AxisSettings, steps: int, start_mono_s: float) -> None:
        first_step_s = settings.travel_time_s(1 / settings.steps_per_deg)
        self.problem = ""
        self._patience_s = PATIENCE_S + settings.drive.enable_lead_ms / 1e3 + first_step_s
        self._steps, self._last_mono_s, self._idle_s = steps, start_mono_s, 0.0

    def update(self, order: Order, report: Report, now_mono_s: float) -> None:
        tick_s, self._last_mono_s = now_mono_s - self._last_mono_s, now_mono_s
        stepped, self._steps = report.steps != self._steps, report.steps
        waits = not stepped and order.target_steps not in (None, report.steps)
        self._idle_s = self._idle_s + min(TICK_MAX_S, tick_s) if waits else 0.0
        if stepped or report.problem:
            self.problem = report.problem
        elif self._idle_s > self._patience_s:
            self.problem = "it was told to move, but has sent no step"
