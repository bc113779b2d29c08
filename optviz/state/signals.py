"""How a part of the state tells whoever observes it that something has happened."""

import sys
from collections.abc import Callable


class Signal[*Values]:
    def __init__(self) -> None:
        self._observers: list[Callable[[*Values], object]] = []

    def connect(self, observer: Callable[[*Values], object]) -> None:
        self._observers.append(observer)

    def emit(self, *values: *Values) -> None:
        """Call the observers in the order in which they came.

        A fault in one is reported as uncaught. It stops neither the others, nor the change that
        is being announced, which would leave the state half changed.
        """
        for observer in tuple(self._observers):
            try:
                observer(*values)
            except Exception as error:
                sys.excepthook(type(error), error, error.__traceback__)
