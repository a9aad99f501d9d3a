"""Reading and writing plain text: typed lists, TOML and the phrases that messages share."""
