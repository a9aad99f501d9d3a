"""Protocol files, their seeded timelines, the runner and the cue tones."""
