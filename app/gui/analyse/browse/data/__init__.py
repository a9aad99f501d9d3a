"""Reads and processes the samples that Browse draws. No Qt."""
