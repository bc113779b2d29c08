"""The words on a map: values on its contours, and the names of its curves."""
