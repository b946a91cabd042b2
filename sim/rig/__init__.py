"""The world in real time, behind pins, serial ports and sensor files."""
