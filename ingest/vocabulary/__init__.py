"""The controlled names: species, units, biomes, seasons and MCE classes."""
