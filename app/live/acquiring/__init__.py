"""From a connected device to blocks of samples: its thread, its clock and its recent samples."""
