"""Methods whose direction is the steepest descent plus a share of the last direction."""
