"""The window, the command line, background jobs, and the wiring of device, runner and writer."""
