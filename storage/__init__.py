"""The vocabulary of a recording, and its files."""
