"""Methods that compare values and use no derivatives."""
