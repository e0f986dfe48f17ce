"""Reported factors, and the one table of evidence that every estimator feeds."""
