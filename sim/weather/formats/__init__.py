"""The readers of weather files, from bytes to rows."""
