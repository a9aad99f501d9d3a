"""Exercises: what each asks for, how it runs and sounds, and what came of it."""
