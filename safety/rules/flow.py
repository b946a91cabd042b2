"""The coolant flow rule."""

import math

from safety.causes import Findings
from safety.debounce import Lasting
from safety.readings import Channel, Plausible, Sample
from safety.settings import LimitSettings

# Low time is forgiven more slowly than it is counted, so that a stuttering pump trips too.
FORGIVE_RATE = 0.25
# The first low reading after a pause of the process says nothing of the time before it.
FIRST_LOW_MAX_S = 0.125
# By now any pump has run down.
PUMP_OFF_S = 60.0
# A UPS may report a loss of mains this long after the flow has failed.
MAINS_REPORT_S = 10.0


class FlowRule:
    """The flow rule. Flow is `proven` once it has held for a while, until it is low for a moment.

    It has `failed` from a loss until the next proof.
    `meter_lies` is set once the meter has shown flow with the pump off, until it shows none.
    """

    def __init__(
        self, limits: LimitSettings, start_mono_s: float, meter_lies: bool = False
    ) -> None:
        # A meter that fails high must never count as plenty of flow.
        plausible = Plausible(-0.1 * limits.flow_nominal_l_min, 3 * limits.flow_nominal_l_min)
        self.channel = Channel("flow", "L/min", plausible, limits.flow_age_max_s, start_mono_s)
        self.proven = self.is_low = False
        self.meter_lies = meter_lies
        self._limits = limits
        self._min_l_min = limits.flow_min_l_min
        self._steady = Lasting(limits.flow_prove_s)
        self._starting = Lasting(limits.flow_start_s)
        self._flows_unpumped = Lasting(PUMP_OFF_S)
        # A pulse meter reads zero just after a start, until it has timed two edges.
        self._shows_none = Lasting(limits.flow_start_s)
        self.failed = False
        self._lost_mono_s = -math.inf
        self._low_s = 0.0
        self._last_mono_s = start_mono_s

    def check(
        self, sample: Sample | None, pumping: bool, now_mono_s: float, found: Findings
    ) -> None:
        channel = self.channel
        channel.update(sample, now_mono_s)
        dt_s, self._last_mono_s = now_mono_s - self._last_mono_s, now_mono_s
        enough = channel.value >= self._min_l_min
        steady = self._steady.update(pumping and channel.valid and enough, now_mono_s)
        overdue = self._starting.update(pumping and not self.proven, now_mono_s)
        if fault := channel.fault(now_mono_s):
            found["flow-sensor"] = fault
        if not (pumping and channel.valid):
            # A failure stands until flow is proven again: not knowing is no reason for a reset.
            self.proven = False
        elif self.proven:
            if not (enough or self.is_low):
                dt_s = min(dt_s, FIRST_LOW_MAX_S)
            self._low_s = max(0.0, self._low_s + (-FORGIVE_RATE * dt_s if enough else dt_s))
            self.failed = self._low_s > self._limits.flow_low_s
            self.proven, self._lost_mono_s = not self.failed, now_mono_s
        elif steady:
            self.proven, self.failed, self._low_s = True, False, 0.0
        elif overdue and not enough:
            self.failed = True
        self.is_low = not enough
        if self.failed:
            found["flow-low"] = (
                f"Coolant flow is {channel.value:.1f} L/min; at least {self._min_l_min:g} is "
                "needed. Check the pump, the hoses and the flow meter."
            )

    def blame_mains(self, now_mono_s: float) -> bool:
        """Mains is reported lost. Return whether that explains a failure of the flow."""
        explained = self.failed and now_mono_s - self._lost_mono_s <= MAINS_REPORT_S
        self.failed = self.failed and not explained
        return explained

    def trust_meter(self) -> None:
        """A person has seen to the meter and the pump. Light still waits for a proof."""
        self.meter_lies = self.failed = False

    def check_meter(self, pump_on: bool, now_mono_s: float, found: Findings) -> None:
        """Each time that the pump is switched off, the meter must show that it noticed."""
        channel = self.channel
        shows_flow = channel.value >= self._min_l_min
        if self._flows_unpumped.update(channel.valid and shows_flow and not pump_on, now_mono_s):
            self.meter_lies = True
        if self._shows_none.update(channel.valid and not shows_flow, now_mono_s):
            self.meter_lies = False
        if self.meter_lies:
            found["flow-stuck"] = (
                "The flow meter showed flow while the pump was off, so it may miss a stopped "
                "pump. Check the meter and the pump's relay, then reset."
            )
