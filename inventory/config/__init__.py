"""inventory.toml: finding, checking and writing it."""
