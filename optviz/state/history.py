"""Undo and redo over immutable states."""

DEPTH = 300


class History[State]:
    def __init__(self) -> None:
        self._past: list[State] = []
        self._future: list[State] = []
        self._gesture = ""

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def is_in(self, gesture: str) -> bool:
        return bool(gesture) and gesture == self._gesture

    def leaving(self, state: State, gesture: str = "") -> None:
        """Note a state that is being changed. The changes of one named gesture undo as one."""
        if not self.is_in(gesture):
            self._past = [*self._past[-DEPTH:], state]
        self._gesture, self._future = gesture, []

    def end_gesture(self) -> None:
        self._gesture = ""

    def undo(self, present: State) -> State:
        self.end_gesture()
        self._future.append(present)
        return self._past.pop()

    def redo(self, present: State) -> State:
        self.end_gesture()
        self._past.append(present)
        return self._future.pop()
