"""The worker that `waverom serve` keeps beside it: a process of its own, so it shares no GIL with queries."""

import logging
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger(__name__)
# -P keeps a folder called app or core in the working directory from being imported in place of ours.
_COMMAND = [sys.executable, "-P", "-c", "from app.cli import main; main()", "worker", "--supervised"]


@contextmanager
def supervised_worker() -> Iterator[None]:
    """Run a worker, and start another whenever it dies.

    It stops when its standard input closes, so it does not outlive this process even after a kill -9.
    """
    stopping = threading.Event()

    def supervise() -> None:
        while not stopping.is_set():
            with subprocess.Popen(_COMMAND, stdin=subprocess.PIPE) as worker:
                while worker.poll() is None and not stopping.wait(0.2):
                    pass
                try:
                    worker.communicate(timeout=10)
                except subprocess.TimeoutExpired:
                    worker.kill()
            # Status 0 is a worker that a signal reached first, as Ctrl-C does.
            if not stopping.wait(1 if worker.returncode else 5):
                log.warning("The worker ended with status %s; starting another", worker.returncode)

    thread = threading.Thread(target=supervise, name="supervisor")
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()
