"""NEIVA, the Next-generation Emissions InVentory expansion of Akagi (Binte Shahid et al. 2024)."""
