"""The small plots in the corner of a close view."""
