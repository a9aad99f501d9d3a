"""One driver for each kind of device: a transport, a greeting and a decoder."""
