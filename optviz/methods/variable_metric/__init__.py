"""Methods that learn the inverse Hessian from the changes in the gradient."""
