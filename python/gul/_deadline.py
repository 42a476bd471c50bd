"""One time limit for a call of several steps."""

import time


class Deadline:
    def __init__(self, timeout: float | None) -> None:
        self._timeout, self._start = timeout, time.monotonic()

    def left(self) -> float | None:
        """The `timeout` for the next step. One that is no length of time is left to be refused."""
        if self._timeout is None or not self._timeout > 0:
            return self._timeout
        return max(0.0, self._timeout - (time.monotonic() - self._start))
