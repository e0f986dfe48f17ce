"""Reported emission factors and optical properties, in the layouts that papers use."""
