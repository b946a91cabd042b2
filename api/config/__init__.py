"""The whole settings file: its tables, its budget, and where each value came from."""
