"""Readers of the inputs to size ageing."""
