"""A recorded run: its plan, its cues and marks, and its way into the journal."""
