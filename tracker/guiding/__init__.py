"""Following the sun closely: the turn, the zenith, the sun sensor, search and scan."""
