"""Something that the soak does again and again, on a thread of its own."""

import threading
import time
import traceback
from collections import Counter


class Actor:
    interval = 1.0  # from one step to the next. A busy machine makes it longer, and nothing else

    def __init__(self) -> None:
        self.done: Counter[str] = Counter()
        self.failure = ""
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def step(self, turn: int) -> None:
        raise NotImplementedError

    def undo(self) -> None:
        """Removes all that the steps have left in the router."""

    def start(self, deadline: float) -> None:
        self._deadline = deadline
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        turn, pause = 0, 0.0
        try:
            while not self._stopping.wait(pause) and (began := time.monotonic()) < self._deadline:
                self.step(turn := turn + 1)
                pause = max(began + self.interval - time.monotonic(), 0)
        except Exception:
            self.failure = traceback.format_exc()
