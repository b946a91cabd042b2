"""The encoder drivers, one in each file."""
