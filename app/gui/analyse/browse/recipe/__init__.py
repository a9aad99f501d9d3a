"""The processing recipe: its panel, and its preview on the traces."""
