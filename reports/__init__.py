"""Public views in, figures and HTML out."""
