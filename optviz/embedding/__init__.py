"""optviz inside other people's tools: a notebook's cell, and SciPy's `minimize`."""
