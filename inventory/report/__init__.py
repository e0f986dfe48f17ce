"""The HTML report, as an export."""
