"""Live views of the connected device."""
