"""A child process with a log file."""

import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from .wait import PATIENCE

Command = Sequence[str | Path]


class Process:
    def __init__(self, command: Command, log: Path, environment: Mapping[str, str]) -> None:
        self.log_file = log
        with log.open("a") as output:
            # The kernel ends the child if we are killed before we can.
            self._child = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *command], stdin=subprocess.DEVNULL,
                stdout=output, stderr=output, env={**os.environ, **environment},
                cwd=log.parent, start_new_session=True)
        self.pid = self._child.pid

    @property
    def running(self) -> bool:
        return self._child.poll() is None

    @property
    def log(self) -> str:
        return self.log_file.read_text(errors="replace")

    def memory(self, field: str = "VmRSS") -> int:
        """A line of /proc/PID/status, in bytes."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) << 10

    def wait(self, seconds: float = PATIENCE) -> int:
        return self._child.wait(seconds)

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int:
        """Returns the exit status."""
        self._child.send_signal(how)
        return self.wait()

    def kill(self) -> None:
        """Ends the process and its children at once."""
        if self.running:
            os.killpg(self.pid, signal.SIGKILL)
            self.wait()
