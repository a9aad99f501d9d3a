"""Reading a device and running a protocol into a session file, with no window."""
