"""Where an axis is: the step count, corrected by the encoder for as long as the two agree."""

import math

from stepper.averaging import Averager
from stepper.direction import DirectionWatch
from stepper.settings import AxisSettings
from stepper.witnesses import Witnesses

# A drive may lose this share of its steps for ever without being called stalled.
SLIP_ALLOWED = 0.1
# Samples of a shaft at rest that are this near to each other confirm each other.
WITNESS_DEG = 0.5
# Noise takes a gear with much play over the limit by a few counts, but not this often in a row.
NOISE_COUNTS = 3
STRAINED_SAMPLES = 8
# The first samples of an axis at rest, whose mean is trusted more than the very first.
FIRST_SAMPLES = 10
# Bus latency: how far a sample's time stamp may be from the moment of measurement.
LATENCY_S = 0.1
ENCODER_AGE_MAX_S = 2.0
# What a remembered or step-counted position may be off by and still be the same position.
DRIFT_DEG = 5.0


class Position:
    """Fuses steps and encoder. Angles are of the output shaft, and NaN while unknown.

    A jam and a frozen encoder look alike from here. After a stall there are therefore two
    candidates: `angle_deg` follows the steps and `stuck_deg` the encoder.

    An encoder that jumps with no steps has slipped, or the gear has. So may one that comes back
    from a silence far from where the steps have led. `angle_deg` then follows the encoder, and the
    other candidate is `slipped_deg` less.
    """

    def __init__(
        self, settings: AxisSettings, start_mono_s: float, remembered_deg: float | None
    ) -> None:
        self.angle_deg = math.nan
        self.offset_deg = math.nan
        self.stuck_deg: float | None = None
        self.failed_proofs = 0
        self.moved_in_proof_deg = 0.0
        self.slipped_deg = 0.0
        self.wrong_ways: set[int] = set()
        self.turn_unknown = False
        self.guessed = False
        self.encoder_lost = False
        self.encoder_mono_s = -math.inf
        self.averager = Averager(settings)
        self._settings = settings
        self._parting_deg = settings.parting_deg
        self._noise_deg = NOISE_COUNTS * settings.count_deg
        self._reach_deg = max(WITNESS_DEG, 2 * self._noise_deg)
        self._turning, self._surprises = Witnesses(), Witnesses()
        self._surprise_mono_s = 0.0
        self._period_deg = settings.encoder.period_deg
        self._remembered_deg = remembered_deg
        self._start_mono_s = start_mono_s
        self._found = self._unmoved = False
        self._first_seen_deg = math.nan
        self._trusted_offset_deg = math.nan
        self._steps_deg = 0.0
        self._strained = 0
        self._first_samples = 0
        self._agreed = (0.0, 0.0)  # steps and reading at the last sample that was believed
        self._direction = DirectionWatch(max(self._parting_deg, 8 * settings.count_deg))
        self._proof = (0.0, 0.0)  # steps and reading when the present test of a stall began

    @property
    def worth_keeping_deg(self) -> float | None:
        """The angle to remember for the next start."""
        if self.turn_unknown or self.guessed:
            return None
        return self._remembered_deg if math.isnan(self.angle_deg) else self.angle_deg

    def assume_unmoved(self) -> None:
        """Nobody has taken the axis over since its angle was stored, so it must still be there."""
        self._unmoved = True

    def assume_stalled(self) -> None:
        """Carry a stall over a restart: a frozen encoder must not be believed afresh."""
        if self._remembered_deg is not None:
            self._found = True
            self._set_offset(self._remembered_deg)
            self.stuck_deg = self._remembered_deg
            self.begin_proof()

    def begin_proof(self) -> None:
        """Start judging whether a stalled axis follows its steps again."""
        if self.stuck_deg is not None:
            self._proof = (self._steps_deg, self.stuck_deg)

    def choose_turn(self, near_deg: float, only_a_guess: bool = False) -> bool:
        """Settle an unknown turn from a rough angle. Return whether one fits."""
        if math.isnan(near_deg):
            return False
        angle_deg = self._unwrap(self.angle_deg, near_deg)
        if not (self._could_be(angle_deg, near_deg) and self._within_travel(angle_deg)):
            return False
        self._set_offset(self.offset_deg + angle_deg - self.angle_deg)
        self.angle_deg = angle_deg
        self.turn_unknown, self.guessed = False, only_a_guess
        return True

    def confirm(self, near_deg: float) -> bool:
        """A person has looked at the axis. Return whether the encoder agrees, and is believed."""
        if self.turn_unknown:
            return self.choose_turn(near_deg)
        encoder_deg = self.angle_deg if self.stuck_deg is None else self.stuck_deg
        if not abs(encoder_deg - near_deg) < DRIFT_DEG:
            return False
        self.slipped_deg = 0.0
        return True

    def observe(self, reading_deg: float, mono_s: float, steps_deg: float, speed: float) -> None:
        """Take an encoder sample, with the step count and speed (°/s) at that moment."""
        if not math.isfinite(reading_deg):
            return
        travel_deg = steps_deg - self._steps_deg
        self._steps_deg = steps_deg
        if not self._found:
            self._find(reading_deg, mono_s)
            return
        believed_deg = steps_deg + self.offset_deg if self.stuck_deg is None else self.stuck_deg
        angle_deg = self._unwrap(reading_deg, believed_deg)
        if (
            self._turning.confirm(angle_deg, self._reach_deg + 2 * abs(travel_deg))
            and abs(angle_deg - believed_deg) < DRIFT_DEG
            and (heading := self._direction.observe(steps_deg, angle_deg))
        ):
            # An encoder that moves is alive, so it is the steps that are wrong.
            self.wrong_ways.add(heading)
            self.stuck_deg, self.encoder_mono_s = None, mono_s
            self._set_offset(angle_deg - steps_deg)
        elif self.stuck_deg is not None:
            self._watch_stall(reading_deg, mono_s, self.stuck_deg)
        else:
            self._follow(angle_deg, mono_s, travel_deg, speed)

    def update(self, now_mono_s: float, steps_deg: float) -> None:
        """Bring the angle up to date. Call it every tick, with or without a sample."""
        self.encoder_lost = (
            now_mono_s - self.encoder_mono_s > ENCODER_AGE_MAX_S
            and now_mono_s - self._start_mono_s > ENCODER_AGE_MAX_S
        )
        if self.encoder_lost and math.isnan(self.offset_deg) and self._remembered_deg is not None:
            self._found = True
            self._set_offset(self._remembered_deg - steps_deg)
        self.angle_deg = steps_deg + self.offset_deg

    def _follow(self, angle_deg: float, mono_s: float, travel_deg: float, speed: float) -> None:
        measured_deg = angle_deg - self._steps_deg
        slip_deg = abs(measured_deg - self._trusted_offset_deg)
        if slip_deg > self._parting_deg + speed * LATENCY_S:
            self._strained += 1
            if slip_deg > self._parting_deg + self._noise_deg or self._strained > STRAINED_SAMPLES:
                if self._witnessed(angle_deg, mono_s):
                    self._disagree(angle_deg, mono_s, slip_deg, speed)
                return
        else:
            self._strained = 0
        error_deg, dt_s = measured_deg - self.offset_deg, mono_s - self.encoder_mono_s
        self.offset_deg += error_deg * self.averager.gain(error_deg, dt_s, travel_deg, speed)
        if self._first_samples:
            self._first_samples = 0 if travel_deg else self._first_samples - 1
            self._trusted_offset_deg = self.offset_deg
        # The trusted offset follows only as the axis travels, so a stall cannot drag it along.
        allowed_deg = SLIP_ALLOWED * abs(travel_deg)
        lag_deg = self.offset_deg - self._trusted_offset_deg
        if not -allowed_deg <= lag_deg <= allowed_deg:
            lag_deg = math.copysign(allowed_deg, lag_deg)
        self._trusted_offset_deg += lag_deg
        self.encoder_mono_s = mono_s
        self._agreed = (self._steps_deg, angle_deg)
        self._surprises.forget()

    def _disagree(self, angle_deg: float, mono_s: float, slip_deg: float, speed: float) -> None:
        self.encoder_mono_s = mono_s
        if slip_deg >= DRIFT_DEG:
            # If steps were lost unseen, the axis is somewhere along the way that it was sent.
            halfway_deg = (self._agreed[1] + self._steps_deg + self.offset_deg) / 2
            angle_deg = self._unwrap(angle_deg, halfway_deg)
        # A worm gear holds, so no axis moves farther than its steps.
        unsent_deg = abs(angle_deg - self._agreed[1]) - abs(self._steps_deg - self._agreed[0])
        if self.encoder_lost and slip_deg < DRIFT_DEG:
            self._set_offset(angle_deg - self._steps_deg)
        elif self.encoder_lost or unsent_deg > self._parting_deg + speed * LATENCY_S:
            self._note_slip(angle_deg - self._steps_deg - self.offset_deg)
            self._set_offset(angle_deg - self._steps_deg)
        else:
            self.offset_deg = self._trusted_offset_deg
            self.stuck_deg = angle_deg
            self.begin_proof()

    def _note_slip(self, jump_deg: float) -> None:
        slipped_deg = self.slipped_deg + jump_deg
        self.slipped_deg = slipped_deg if abs(slipped_deg) > self._parting_deg else 0.0

    def _watch_stall(self, reading_deg: float, mono_s: float, stuck_deg: float) -> None:
        angle_deg = self._unwrap(reading_deg, stuck_deg)
        if abs(angle_deg - stuck_deg) > DRIFT_DEG:
            angle_deg = self._unwrap(reading_deg, self.angle_deg)
        if not self._witnessed(angle_deg, mono_s):
            return
        seen_stuck = self.encoder_mono_s > -math.inf
        self.encoder_mono_s, stall_deg = mono_s, self._parting_deg
        # A jammed axis goes on from where it stuck, and a frozen encoder wakes at the steps.
        unexplained_deg = min(abs(angle_deg - stuck_deg), abs(angle_deg - self.angle_deg))
        if seen_stuck and unexplained_deg > DRIFT_DEG:
            self._note_slip(angle_deg - stuck_deg)
            self._set_offset(self.offset_deg + angle_deg - stuck_deg)
            self._proof = (self._steps_deg, angle_deg)
        if abs(angle_deg - stuck_deg) > stall_deg / 2:
            self.stuck_deg = angle_deg
        sent_deg = self._steps_deg - self._proof[0]
        if abs(sent_deg) >= 2 * stall_deg:
            if abs(angle_deg - self._proof[1] - sent_deg) < abs(sent_deg) / 2:
                self.stuck_deg = None
                self._set_offset(angle_deg - self._steps_deg)
            else:
                self.failed_proofs += 1
                self.moved_in_proof_deg = abs(angle_deg - self._proof[1])
            self._proof = (self._steps_deg, angle_deg)

    def _find(self, reading_deg: float, mono_s: float) -> None:
        remembered_deg = self._remembered_deg
        middle_deg = (self._settings.min_deg + self._settings.max_deg) / 2
        angle_deg = self._unwrap(
            reading_deg, middle_deg if remembered_deg is None else remembered_deg
        )
        as_left = remembered_deg is not None and abs(angle_deg - remembered_deg) < DRIFT_DEG
        # Half a turn from the middle, noise alone would put each sample on another turn.
        if math.isnan(self._first_seen_deg):
            self._first_seen_deg = angle_deg
        if not (
            as_left or self._witnessed(self._unwrap(reading_deg, self._first_seen_deg), mono_s)
        ):
            return
        if not (self._could_be(angle_deg, remembered_deg) and self._within_travel(angle_deg)):
            angle_deg = self._unwrap(reading_deg, middle_deg)
            period_deg = self._period_deg
            self.turn_unknown = period_deg is not None and (
                self._within_travel(angle_deg - period_deg)
                or self._within_travel(angle_deg + period_deg)
            )
        if self._unmoved and remembered_deg is not None and not (as_left or self.turn_unknown):
            self._note_slip(angle_deg - remembered_deg)
        self._found = True
        self.encoder_mono_s = mono_s
        self._set_offset(angle_deg - self._steps_deg)

    def _witnessed(self, angle_deg: float, mono_s: float) -> bool:
        since_s, self._surprise_mono_s = min(1.0, mono_s - self._surprise_mono_s), mono_s
        return self._surprises.confirm(
            angle_deg, self._reach_deg + self._settings.speed_deg_s * since_s
        )

    def _could_be(self, angle_deg: float, hint_deg: float | None) -> bool:
        """Whether a hint is near enough to tell this turn from its neighbours."""
        if hint_deg is None:
            return False
        # An axis with a home switch checks its turn before it tracks, so the nearest will do.
        homes = self._settings.home_deg is not None
        return homes or abs(angle_deg - hint_deg) < (self._period_deg or 360) / 4

    def _within_travel(self, angle_deg: float) -> bool:
        settings = self._settings
        return settings.min_deg - DRIFT_DEG <= angle_deg <= settings.max_deg + DRIFT_DEG

    def _unwrap(self, reading_deg: float, near_deg: float) -> float:
        if self._period_deg is None:
            return reading_deg
        return near_deg + math.remainder(reading_deg - near_deg, self._period_deg)

    def _set_offset(self, offset_deg: float) -> None:
        self.offset_deg = self._trusted_offset_deg = offset_deg
        self.averager.samples, self._first_samples, self._strained = 1, FIRST_SAMPLES, 0
        self._agreed = (self._steps_deg, self._steps_deg + offset_deg)
        self._direction.forget()
