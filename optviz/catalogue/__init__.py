"""The built-in problems, lessons and studies, which are data files in this package."""

from optviz.catalogue.examples import Example, examples, find_example

__all__ = ["Example", "examples", "find_example"]
