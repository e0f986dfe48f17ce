"""Readers of lab burns: instrument files, and the log that ties them together."""
