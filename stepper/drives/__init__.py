"""The drive port, the logic and the frames of every drive, and the pulse process."""
