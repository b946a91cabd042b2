"""The estimate of an axis's offset: the angle of its encoder less that of its steps."""

import math

from stepper.settings import FINE_COUNT_DEG, AxisSettings

# A fine encoder is averaged over this time. Longer is quieter, shorter finds a jam sooner.
SMOOTHING_S = 3.0
# A difference of this many times the noise comes from lost steps, and is taken up quickly.
LOST_NOISES = 5.46
QUICK_GAIN = 0.3
# A drive may lose this share of its steps for ever without being called stalled.
LOST_SHARE = 0.1
# The first samples of an axis at rest, whose mean is trusted more than the very first.
FIRST_SAMPLES = 10
# The sway is measured over about this many samples, taken below this speed.
SWAY_SAMPLES = 100
SWAY_BELOW_DEG_S = 0.5
# Samples that scatter by more than these come from a dish that rocks in the play of its gear.
SWAY_MIN_DEG = 0.045
SWAY_MIN_COUNTS = 1.1
# Rough samples are averaged over this many, and fewer the faster the axis travels.
SAMPLES_MIN, SAMPLES_IN_PLAY, SAMPLES_MAX = 6, 30, 600
# A shaft that lags behind its steps by this share of the noise is taken to be in the play.
LAGS_NOISES = 0.1
# After a quick move, the average needs this many samples to be good enough to guide by.
SAMPLES_SETTLED = 25
# Gusts are slow, so this many samples of a rocking dish tell no more than one.
SAMPLES_ALIKE = 10


class Offset:
    """The offset as an average of the encoder's samples, with its doubt. It begins as NaN.

    `rough_deg` is how much more the samples scatter than those of a fine encoder at rest, from
    coarse counts or from gusts that rock the dish. `doubt_deg` is then the standard error of the
    average, and otherwise 0. The following error is measured from `baseline_deg`, which follows
    the average only as the axis travels, so that a stall cannot drag it along.
    """

    def __init__(self, settings: AxisSettings) -> None:
        self.restart(math.nan)
        self.doubt_deg = 0.0
        self.rough_deg = self._coarse_deg = settings.coarse_deg
        self._stall_deg = settings.stall_deg
        self._sway_min_deg = max(SWAY_MIN_DEG, SWAY_MIN_COUNTS * settings.count_deg)
        self._size_deg = self._bias_deg = 0.0
        self._swaying = False
        self._settling = 0
        self._heading = self._in_play_deg = 0.0

    @property
    def unsettled(self) -> bool:
        """Whether a rough average is still young, or runs ahead as the steps cross the play."""
        if self.rough_deg and self._settling:
            return True
        sure_deg = 2 * LAGS_NOISES * (FINE_COUNT_DEG + self.rough_deg)
        return self._in_play_deg > 0 and not self._swaying and self._lag_deg() > sure_deg

    def restart(self, offset_deg: float) -> None:
        """Begin again from one sample."""
        self.mean_deg = self.baseline_deg = offset_deg
        self._samples, self._first_samples = 1.0, FIRST_SAMPLES

    def add(self, offset_deg: float, dt_s: float, travel_deg: float, speed_deg_s: float) -> None:
        """Take a sample, with the time and the signed travel since the last one."""
        error_deg = offset_deg - self.mean_deg
        self.mean_deg += error_deg * self._gain(error_deg, dt_s, travel_deg, speed_deg_s)
        if self._first_samples:
            self._first_samples = 0 if travel_deg else self._first_samples - 1
            self.baseline_deg = self.mean_deg
        if allowed_deg := LOST_SHARE * abs(travel_deg):
            behind_deg = self.mean_deg - self.baseline_deg
            self.baseline_deg += max(-allowed_deg, min(allowed_deg, behind_deg))

    def _gain(self, error_deg: float, dt_s: float, travel_deg: float, speed_deg_s: float) -> float:
        """The share of this sample's error to take up."""
        size_deg = abs(error_deg)
        if speed_deg_s < SWAY_BELOW_DEG_S:
            self._size_deg += (size_deg - self._size_deg) / SWAY_SAMPLES
            self._bias_deg += (error_deg - self._bias_deg) / SWAY_SAMPLES
        else:
            self._settling = SAMPLES_SETTLED
        # An error that keeps its sign comes from lost steps, not from sway.
        sway_deg = self._size_deg if self._swaying else self._size_deg - abs(self._bias_deg)
        self._swaying = swaying = sway_deg > self._sway_min_deg
        self.rough_deg = 1.25 * sway_deg - FINE_COUNT_DEG if swaying else self._coarse_deg
        # The offset began as one noisy sample, so at first it is a plain mean.
        self._samples += 1
        if size_deg > LOST_NOISES * (FINE_COUNT_DEG + self.rough_deg):
            return QUICK_GAIN
        if self.rough_deg:
            return self._rough_gain(travel_deg)
        self.doubt_deg = 0.0
        return max(1 / self._samples, min(QUICK_GAIN, dt_s / SMOOTHING_S))

    def _lag_deg(self) -> float:
        """How far the samples have lately been behind the average."""
        return -self._bias_deg if self._heading > 0 else self._bias_deg

    def _rough_gain(self, travel_deg: float) -> float:
        """A worm gear holds, so old samples lose their worth with travel and not with time."""
        self._settling = max(0, self._settling - 1)
        if travel_deg * self._heading < 0:
            self._in_play_deg = self._stall_deg
        self._heading = travel_deg or self._heading
        self._in_play_deg -= abs(travel_deg)
        noise_deg, samples = FINE_COUNT_DEG + self.rough_deg, min(SAMPLES_MAX, self._samples)
        kept = max(SAMPLES_MIN, samples / (1 + abs(travel_deg) / (2 * noise_deg)))
        if self._in_play_deg > 0 and not self._swaying:
            # After a reversal the steps may cross the play, and then the shaft does not move.
            kept = min(kept, max(SAMPLES_IN_PLAY, samples / (1 + 4 * abs(travel_deg) / noise_deg)))
            if self._lag_deg() > LAGS_NOISES * noise_deg:
                kept = min(kept, SAMPLES_IN_PLAY)
        self._samples = min(samples, kept)
        alike = SAMPLES_ALIKE if self._swaying else 1
        self.doubt_deg = noise_deg * min(1.0, alike / (2 * self._samples)) ** 0.5
        return 1 / self._samples
