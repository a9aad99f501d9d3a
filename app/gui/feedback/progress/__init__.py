"""The Progress page: its charts and its printed summary."""
