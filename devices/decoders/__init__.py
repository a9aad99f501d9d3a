"""Pure, incremental byte decoders."""
