"""Changes to a session after it was recorded: their rules, the editor and how they are saved."""
