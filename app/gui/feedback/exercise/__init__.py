"""The Exercise page: its settings, gauges, score and sound."""
