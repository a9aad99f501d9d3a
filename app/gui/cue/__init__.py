"""What the subject sees, and the protocol editor."""
