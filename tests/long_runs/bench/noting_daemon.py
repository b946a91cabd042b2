"""`sunward`, whose pulse process notes when the ramp had each azimuth pulse due.

The pins alone cannot tell a late pulse from a beat that has slipped. SIGUSR1 saves the notes.
"""

import os
import signal
import sys
from array import array
from pathlib import Path

from stepper.drives import pulse_client, pulse_process
from stepper.drives.pacer import Pacer

init, feed, sent = Pacer.__init__, Pacer.feed, Pacer.sent
# For each pulse: the time that the ramp had reached, and when the ramp then wanted the next one.
beats_s, pacers = array("d"), []


def made_and_noted(pacer, *arguments):
    init(pacer, *arguments)
    pacers.append(pacer)


def fed_and_noted(pacer, now_mono_s):
    due_mono_s = feed(pacer, now_mono_s)
    if pacer is pacers[0] and beats_s and not beats_s[-1]:
        beats_s[-1] = due_mono_s
    return due_mono_s


def sent_and_noted(pacer, now_mono_s):
    sent(pacer, now_mono_s)
    if pacer is pacers[0]:  # The azimuth is opened first.
        beats_s.extend((pacer._fed_mono_s, 0.0))


def save(*_):
    path = Path(os.environ["BEATS_FILE"])
    path.with_suffix(".draft").write_bytes(beats_s.tobytes())
    path.with_suffix(".draft").replace(path)


if __name__ == "__main__" and sys.argv[1] == "run":
    import api

    pulse_client.MODULE = __spec__.name
    api.main()
elif __name__ == "__main__":
    Pacer.__init__, Pacer.feed, Pacer.sent = made_and_noted, fed_and_noted, sent_and_noted
    signal.signal(signal.SIGUSR1, save)
    pulse_process.main()
