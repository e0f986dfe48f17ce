"""Enhancement ratios and emission factors from aircraft samples of smoke. See docs/aircraft.md."""
