import numpy as np


def barzilai_borwein(f, x, first_step=0.001, tolerance=1e-8):
    """Gradient steps whose length comes from the last change in the gradient."""
    g, alpha = f.gradient(x), first_step
    while np.linalg.norm(g) > tolerance:
        s = -alpha * g
        x = x + s
        yield x, f"Step against the gradient with α = {alpha:.3g}, to f = {f(x):.4g}."
        y = f.gradient(x) - g
        g = g + y
        alpha = (s @ y) / (y @ y) if s @ y > 0 else first_step
    return "the gradient had vanished"
