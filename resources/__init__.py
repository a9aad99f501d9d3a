"""Built-in protocols and poses."""
