"""The firmware of the board, an Arduino Uno, and how it is built and written."""
