"""A patient's progress as charts and printed pages."""
