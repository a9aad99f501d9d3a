"""What the Python interface adds to the shared types: checks of arguments, display and methods."""
