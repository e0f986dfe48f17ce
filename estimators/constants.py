"""Masses that define our conventions: factors from a carbon balance, and NOx as NO."""

CARBON_G_PER_MOL = 12.011
NO_PER_NO2 = 30.006 / 46.006
