"""Weighing reports against each other: who said what, and how lab fires compare with the field."""
