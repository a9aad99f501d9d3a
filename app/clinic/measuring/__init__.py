"""From samples to levels: frames, the muscles under the electrodes, calibration, symmetry and fatigue."""
