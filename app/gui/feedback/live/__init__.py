"""The Live page, and the target on its radar."""
