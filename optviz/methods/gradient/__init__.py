"""Steepest descent, Newton methods, and the fixed-rate methods of machine learning."""
