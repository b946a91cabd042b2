"""The command line. Slow imports stay inside the commands, because `safe` must start fast."""
