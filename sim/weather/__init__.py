"""The simulated weather: a clear sky, or a measured or typical-year file."""
