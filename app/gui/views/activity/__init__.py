"""The level of each muscle: the heat map, the large bars and the radar."""
