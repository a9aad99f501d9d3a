"""The signal against time: dense traces in lanes."""
