"""Runs Great Expectations in a second process, so that its slow import overlaps with the build.

One such process serves all the builds of this one, and ends with it.
"""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

from estimators.threads import BLAS_THREADS
from ingest.errors import InputError

_SCRIPT = Path(__file__).with_name("validator_process.py")
_ENVIRONMENT = {"GX_ANALYTICS_ENABLED": "false", BLAS_THREADS: "1"}


class _Process:
    def __init__(self) -> None:
        self.errors = tempfile.TemporaryFile()  # noqa: SIM115
        self.popen: subprocess.Popen[bytes] = subprocess.Popen(
            [sys.executable, "-P", "-W", "ignore", _SCRIPT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.errors,
            env=os.environ | _ENVIRONMENT,
            start_new_session=True,  # Ctrl-C in a notebook ends one build, not this process
        )

    def ask(self, request: bytes) -> Any:
        assert self.popen.stdin and self.popen.stdout
        pickle.dump(request, self.popen.stdin)
        self.popen.stdin.flush()
        return pickle.load(self.popen.stdout)

    def end(self) -> str:
        """Kill it, and give the last line that it wrote to stderr."""
        with contextlib.suppress(OSError), self.popen:
            self.popen.kill()
        self.popen.wait()
        with self.errors:
            self.errors.seek(0)
            return self.errors.read().decode(errors="replace").strip().rpartition("\n")[2]


_lock = threading.RLock()
_running: dict[int, _Process] = {}
"""By the id of the process that started it, so that a forked child does not share its parent's."""


def start() -> _Process:
    """Start the process unless it is running. This does not wait for it."""
    with _lock:
        process = _running.get(os.getpid())
        if process is None or process.popen.poll() is not None:
            stop()
            process = _running[os.getpid()] = _Process()
        return process


@atexit.register
def stop() -> str:
    """End the process if there is one, and give its last error message."""
    process = _running.pop(os.getpid(), None)
    return process.end() if process else ""


def validate(suite: dict[str, Any], frame: object) -> list[dict[str, Any]] | str:
    """The result of each expectation of the suite on a DataFrame, or why the suite is not valid."""
    request = pickle.dumps((suite, frame))
    with _lock:
        for _ in range(2):
            try:
                return start().ask(request)
            except (OSError, EOFError, pickle.UnpicklingError):
                last_words = stop()
            except BaseException:
                stop()  # or the next build would receive this one's reply
                raise
    cause = f"its process ended while checking the finished tables ({last_words or 'it was killed'})"
    raise InputError("Great Expectations", cause, "Check that it is installed and that memory is free.")
