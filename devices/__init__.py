"""Real, simulated and replayed sources of samples behind one contract."""
