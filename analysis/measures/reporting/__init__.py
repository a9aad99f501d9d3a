"""The figures, notes and concerns of a measured session."""
