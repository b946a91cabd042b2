"""The drive port, and the drive that makes pulses on the Pi's own pins."""
