"""Reading and writing a lesson, and the quiz of predict mode."""
