"""Child processes that cannot outlive their parent, even if it is killed outright.

The parent holds one end of a pipe. This module, run as a script, holds the other and leads a process group with the
real command in it. When the pipe closes, for whatever reason, it ends the group. Only the standard library is used.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress

_SET_CHILD_SUBREAPER = 36


class Tethered:
    def __init__(self, command: Sequence[str], environment: Mapping[str, str] | None = None, hold: int = -1) -> None:
        """The file descriptor `hold` stays open until the command is gone, and so does any lock on it."""
        if sys.platform == "linux":
            # Inherit the command's own children when it dies, so that `stop` can see the last of them gone.
            ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, *command],
            stdin=subprocess.PIPE,
            stdout=sys.__stderr__,
            env=environment,
            start_new_session=True,
            pass_fds=[hold] if hold >= 0 else [],
        )

    @property
    def pid(self) -> int:
        return self._process.pid

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        if self._process.stdin is None or self._process.stdin.closed:
            return
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self._process.communicate()
        with suppress(ChildProcessError):
            while True:
                os.waitpid(-self.pid, 0)


def _hold(command: Sequence[str]) -> None:
    def end_group(*_: object) -> None:
        # Nothing here needs a gentler end: SQL holds every task, and another attempt takes it up.
        os.killpg(0, signal.SIGKILL)

    signal.signal(signal.SIGTERM, end_group)
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    threading.Thread(target=lambda: end_group(sys.stdin.read()), daemon=True).start()
    end_group(child.wait())


if __name__ == "__main__":
    _hold(sys.argv[1:])
