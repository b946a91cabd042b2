"""The angle of an axis: its step count, corrected by the encoder for as long as the two agree."""

import math
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from stepper.direction import DirectionWatch
from stepper.machine import Change, Machine
from stepper.offset import Offset
from stepper.settings import AxisSettings
from stepper.witnesses import WITNESSES, Witnesses

# Noise takes a gear with much play over the limit by a few counts, but not this often in a row.
NOISE_COUNTS = 3
DEBOUNCE_SAMPLES = 10
# Bus latency: how far a sample's time stamp may be from the moment of measurement.
LATENCY_S = 0.1
ENCODER_AGE_MAX_S = 2.0
# What a remembered or step-counted position may be off by and still be the same position.
DRIFT_DEG = 5.0


class Angle(StrEnum):
    UNKNOWN = auto()
    AGREED = auto()
    BLIND = auto()  # It goes by its steps alone.
    STALLED = auto()  # A jam and a frozen encoder look alike, so there are two candidates.
    UNCOUNTED = auto()  # The drive is not heard, but may move it. It goes by its encoder alone.


UNKNOWN, AGREED, BLIND, STALLED, UNCOUNTED = Angle
TABLE = (
    Change((UNKNOWN, AGREED, BLIND, STALLED), "the encoder is believed", AGREED),
    Change((UNKNOWN, AGREED), "the encoder is silent", BLIND),
    Change((AGREED, BLIND), "the drive is not heard", UNCOUNTED),
    Change((UNCOUNTED,), "the drive is heard again", AGREED),
    Change((UNKNOWN, AGREED), "the encoder stays behind", STALLED),
)


class Turn(Enum):
    """How well it is known which of the encoder's periods the axis is in."""

    KNOWN = auto()
    GUESSED = auto()
    UNKNOWN = auto()


class Lag(Enum):
    """What a sample has shown of an axis that does not follow its steps."""

    BEGAN = auto()
    FELL_BEHIND = auto()  # It started in a test move, but did not keep up.
    STOOD = auto()


class Remembered(NamedTuple):
    """What the last run left. If nobody has taken the axis over since, it is `unmoved`."""

    angle_deg: float | None = None
    stalled: bool = False
    slipped_deg: float = 0.0
    unmoved: bool = False


class Position(Machine[Angle]):
    """The estimate of an axis's angle from its steps and its encoder. NaN while it is unknown.

    In a stall, `angle_deg` follows the steps and `stuck_deg` the encoder.

    An encoder that jumps with no steps has slipped, or the gear has. So may one that comes back
    from a silence far from where the steps have led. `angle_deg` then follows the encoder, and the
    other candidate is `slipped_deg` less.
    """

    def __init__(
        self, settings: AxisSettings, start_mono_s: float, remembered: Remembered, steps_deg: float
    ) -> None:
        super().__init__(TABLE, UNKNOWN)
        self.angle_deg = self.stuck_deg = math.nan
        self.offset = Offset(settings)
        self.turn = Turn.KNOWN
        self.slipped_deg = remembered.slipped_deg
        self.wrong_ways: set[int] = set()
        self.encoder_mono_s = -math.inf
        self.encoder_lost = False
        self._settings = settings
        self._parting_deg = settings.parting_deg
        self._period_deg = settings.encoder.period_deg
        self._noise_deg = NOISE_COUNTS * settings.count_deg
        self._unmoved = remembered.unmoved
        # An escape may be under way, so the remembered angle goes with the steps.
        left_deg = math.nan if remembered.angle_deg is None else remembered.angle_deg
        self._left_offset_deg = left_deg - steps_deg
        self._start_mono_s = start_mono_s
        self._witnesses = Witnesses(settings)
        self._direction = DirectionWatch(self._parting_deg + self._noise_deg)
        self._steps_deg = steps_deg
        self._over_limit = 0  # samples in a row
        if remembered.stalled and remembered.angle_deg is not None:
            # A frozen encoder must not be believed afresh.
            self._rebase(remembered.angle_deg)
            self._stall(remembered.angle_deg)

    @property
    def likely_deg(self) -> float:
        """The best guess: for a stalled axis, where the encoder says it is stuck."""
        return self.stuck_deg if self.state is STALLED else self.angle_deg

    @property
    def worth_keeping_deg(self) -> float | None:
        """The angle to remember for the next start. It goes with the last step count."""
        angle_deg = self._left_deg if math.isnan(self.angle_deg) else self.angle_deg
        if self.state is UNCOUNTED:
            angle_deg = self._steps_deg + self.offset.mean_deg
        return angle_deg if self.turn is Turn.KNOWN and not math.isnan(angle_deg) else None

    @property
    def _left_deg(self) -> float:
        return self._steps_deg + self._left_offset_deg

    def choose_turn(self, near_deg: float, turn: Turn = Turn.KNOWN) -> bool:
        """Settle the turn from a rough angle. Return whether one fits."""
        angle_deg = self._unwrap(self.angle_deg, near_deg)
        if not self._fits(angle_deg, near_deg):
            return False
        self.stuck_deg += angle_deg - self.angle_deg
        self._rebase(self._steps_deg + self.offset.mean_deg + angle_deg - self.angle_deg)
        self.angle_deg, self.turn = angle_deg, turn
        return True

    def forget_turn(self) -> None:
        self.turn = Turn.UNKNOWN

    def forget_slip(self) -> None:
        """A person has looked at the axis, and the encoder is right."""
        self.slipped_deg = 0.0

    def note_wrong_way(self, heading: int) -> None:
        self.wrong_ways.add(heading)

    def forget_wrong_ways(self) -> None:
        self.wrong_ways = set()

    def begin_test(self) -> None:
        """Judge from here on whether a stalled axis follows its steps again."""
        self._mark = (self._steps_deg, self.stuck_deg)

    def hear_drive(self, heard: bool) -> None:
        """Say whether the step count that comes next is the drive's present one."""
        if not heard:
            self._fire("the drive is not heard")
        elif self._fire("the drive is heard again") and self.encoder_lost:
            self._fire("the encoder is silent")

    def recount(self, steps_deg: float, left_deg: float | None) -> None:
        """The drive has begun to count anew. This count stands for the angle as it is.

        While that is unknown, it stands for `left_deg`, the remembered angle as the drive has it.
        """
        self._steps_deg = steps_deg
        self._left_offset_deg = math.nan if left_deg is None else left_deg - steps_deg
        if self.state is not UNKNOWN:
            self._rebase(self.angle_deg)
            self._mark = (steps_deg, self.likely_deg)

    def waits_for_drive(self, now_mono_s: float) -> bool:
        """A remembered angle cannot be judged until the drive says how far it has gone since."""
        waits = self.state is UNKNOWN and not math.isnan(self._left_deg)
        self._start_mono_s = now_mono_s if waits else self._start_mono_s
        return waits

    def observe(
        self, reading_deg: float, mono_s: float, steps_deg: float, speed_deg_s: float
    ) -> Lag | None:
        """Take an encoder sample, with the step count and the speed at that moment."""
        if not math.isfinite(reading_deg):
            return None
        travel_deg, self._steps_deg = steps_deg - self._steps_deg, steps_deg
        witnessed = self._witnesses.confirm(reading_deg, mono_s)
        if self.state is UNKNOWN:
            self._find(reading_deg, mono_s, witnessed)
            return None
        if self.state is UNCOUNTED:
            if witnessed:
                self.angle_deg = self._unwrap(reading_deg, self.angle_deg)
                self.encoder_mono_s = mono_s
            return None
        believed_deg = self.stuck_deg if self.state is STALLED else steps_deg + self.offset.mean_deg
        angle_deg = self._unwrap(reading_deg, believed_deg)
        error_deg = abs(angle_deg - steps_deg - self.offset.baseline_deg)
        near = witnessed and abs(angle_deg - believed_deg) < DRIFT_DEG
        heading = near and self._direction.observe(steps_deg, angle_deg)
        # A frozen encoder may wake with a jump against the steps, but it then agrees with them.
        if heading and error_deg > self._parting_deg:
            self.note_wrong_way(heading)
            self._believe(angle_deg, mono_s)
            return None
        if self.state is STALLED:
            return self._watch_stall(angle_deg, mono_s) if witnessed else None
        limit_deg = self._parting_deg + speed_deg_s * LATENCY_S
        self._over_limit = self._over_limit + 1 if error_deg > limit_deg else 0
        beyond_noise = error_deg > limit_deg and error_deg > self._parting_deg + self._noise_deg
        if beyond_noise or self._over_limit > DEBOUNCE_SAMPLES:
            sure = witnessed and self._over_limit >= WITNESSES
            return self._disagree(angle_deg, mono_s, error_deg, limit_deg) if sure else None
        dt_s, self.encoder_mono_s = mono_s - self.encoder_mono_s, mono_s
        self.offset.add(angle_deg - steps_deg, dt_s, travel_deg, speed_deg_s)
        self._mark = (steps_deg, angle_deg)
        if self.state is BLIND:
            self._fire("the encoder is believed")
        return None

    def update(self, now_mono_s: float, steps_deg: float) -> None:
        """Bring the angle up to date. Call it every tick, with or without a sample."""
        self.encoder_lost = (
            now_mono_s - self.encoder_mono_s > ENCODER_AGE_MAX_S
            and now_mono_s - self._start_mono_s > ENCODER_AGE_MAX_S
        )
        if self.state in (UNKNOWN, UNCOUNTED):
            self._steps_deg = steps_deg
        if self.encoder_lost:
            if self.state is UNKNOWN:
                if math.isnan(self._left_deg):
                    return
                self._rebase(self._left_deg)
            self._fire("the encoder is silent")
        if self.state is not UNCOUNTED:
            self.angle_deg = steps_deg + self.offset.mean_deg

    def _find(self, reading_deg: float, mono_s: float, witnessed: bool) -> None:
        settings, left_deg = self._settings, self._left_deg
        angle_deg = self._unwrap(reading_deg, left_deg)
        as_left = abs(angle_deg - left_deg) < DRIFT_DEG
        if not (as_left or witnessed):
            return
        if not self._fits(angle_deg, left_deg):
            angle_deg = self._unwrap(reading_deg, (settings.min_deg + settings.max_deg) / 2)
            period_deg = self._period_deg or math.inf
            if any(self._within_travel(angle_deg + turns * period_deg) for turns in (-1, 1)):
                self.turn = Turn.UNKNOWN
        if self._unmoved and self.turn is Turn.KNOWN and not as_left:
            self._note_slip(angle_deg - left_deg)
        self._believe(angle_deg, mono_s)

    def _disagree(
        self, angle_deg: float, mono_s: float, error_deg: float, limit_deg: float
    ) -> Lag | None:
        """The following error is too large. Decide whether the axis has stalled or slipped."""
        counted_deg = self._steps_deg + self.offset.mean_deg
        agreed_steps_deg, agreed_deg = self._mark
        if error_deg >= DRIFT_DEG:
            # If steps were lost unseen, the axis is somewhere along the way that it was sent.
            angle_deg = self._unwrap(angle_deg, (agreed_deg + counted_deg) / 2)
        # A worm gear holds, so no axis moves farther than its steps.
        unsent_deg = abs(angle_deg - agreed_deg) - abs(self._steps_deg - agreed_steps_deg)
        if self.state is AGREED and unsent_deg <= limit_deg:
            self.encoder_mono_s = mono_s
            self.offset.restart(self.offset.baseline_deg)
            self._stall(angle_deg)
            return Lag.BEGAN
        if self.state is AGREED or error_deg >= DRIFT_DEG:
            self._note_slip(angle_deg - counted_deg)
        self._believe(angle_deg, mono_s)
        return None

    def _watch_stall(self, angle_deg: float, mono_s: float) -> Lag | None:
        stuck_deg, seen_stuck = self.stuck_deg, self.encoder_mono_s > -math.inf
        self.encoder_mono_s = mono_s
        # A jammed axis goes on from where it stuck, and a frozen encoder wakes at the steps.
        if abs(angle_deg - stuck_deg) > DRIFT_DEG:
            angle_deg = self._unwrap(angle_deg, self.angle_deg)
            if seen_stuck and abs(angle_deg - self.angle_deg) > DRIFT_DEG:
                self._note_slip(angle_deg - stuck_deg)
                self._rebase(self._steps_deg + self.offset.mean_deg + angle_deg - stuck_deg)
                self._mark = (self._steps_deg, angle_deg)
        if abs(angle_deg - stuck_deg) > self._parting_deg / 2:
            self.stuck_deg = angle_deg
        sent_deg, moved_deg = self._steps_deg - self._mark[0], angle_deg - self._mark[1]
        if abs(sent_deg) < 2 * self._parting_deg:
            return None
        if abs(moved_deg - sent_deg) < abs(sent_deg) / 2:
            self._believe(angle_deg, mono_s)
            return None
        self._mark = (self._steps_deg, angle_deg)
        return Lag.FELL_BEHIND if abs(moved_deg) > self._noise_deg else Lag.STOOD

    def _believe(self, angle_deg: float, mono_s: float) -> None:
        self._rebase(angle_deg)
        self.encoder_mono_s = mono_s
        self._fire("the encoder is believed")

    def _stall(self, stuck_deg: float) -> None:
        self.stuck_deg = stuck_deg
        self.begin_test()
        self._fire("the encoder stays behind")

    def _rebase(self, angle_deg: float) -> None:
        """The latest step count stands for this angle from now on."""
        self.offset.restart(angle_deg - self._steps_deg)
        # The steps and the angle when the two last agreed, or when the test of a stall began.
        self._mark = (self._steps_deg, angle_deg)
        self._over_limit = 0
        self._direction.forget()

    def _note_slip(self, jump_deg: float) -> None:
        """A jump from an angle that is not known is NaN, and is no slip."""
        slipped_deg = self.slipped_deg + jump_deg
        if not math.isnan(slipped_deg):
            self.slipped_deg = slipped_deg if abs(slipped_deg) > self._parting_deg else 0.0

    def _fits(self, angle_deg: float, hint_deg: float) -> bool:
        """Whether an angle is in the travel, and a hint tells its turn from the neighbours."""
        # An axis with a home switch checks its turn before it tracks, so the nearest will do.
        homes = self._settings.home_deg is not None
        reach_deg = math.inf if homes else (self._period_deg or 360) / 4
        return abs(angle_deg - hint_deg) < reach_deg and self._within_travel(angle_deg)

    def _within_travel(self, angle_deg: float) -> bool:
        settings = self._settings
        return settings.min_deg - DRIFT_DEG <= angle_deg <= settings.max_deg + DRIFT_DEG

    def _unwrap(self, reading_deg: float, near_deg: float) -> float:
        if self._period_deg is None:
            return reading_deg
        return near_deg + math.remainder(reading_deg - near_deg, self._period_deg)
