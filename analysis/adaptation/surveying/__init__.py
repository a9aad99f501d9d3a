"""Comparing another day's movements with those of training: the placement, the gains, and which is which."""
