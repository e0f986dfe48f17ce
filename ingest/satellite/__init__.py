"""Readers of satellite granules and of the winds that carry their plumes."""
