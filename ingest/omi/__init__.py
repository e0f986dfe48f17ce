"""OMI swaths, and tables of per-fire emission rates."""
