"""One analysis on many sessions: in parallel, cached, and with what it takes to repeat it."""
