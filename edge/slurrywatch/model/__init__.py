"""The vocabulary that every other package shares. No I/O, no clock and no sentences."""
