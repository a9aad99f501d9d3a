"""The edits that Browse offers, their forms, and saving them."""
