"""Activity times factors: the kind `activity`, the view `emissions`, and its exports."""
