"""Filters, features, models and evaluation: arrays in, results out."""
