"""Playing a slider: its range, the runs along it, and the playing itself."""
