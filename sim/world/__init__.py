"""The simulated truth: the mount, the shutter, the probes and the faults."""
