"""RINEX observation files, read to three depths: the header, the epochs and the health. Only the last needs NumPy."""
