"""Many cases at once: sweeps, plots and reports."""
