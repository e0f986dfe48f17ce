"""Readers of active-fire products and of named sites."""
