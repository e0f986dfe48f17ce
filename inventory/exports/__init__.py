"""The files that models and analysts read."""
