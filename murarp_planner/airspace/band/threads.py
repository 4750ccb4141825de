"""Runs the halves of a roadmap's work side by side. Kernels release the GIL."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

ShouldStop = Callable[[], bool]
Result = TypeVar("Result")

_POLL_INTERVAL = 0.01  # s


def run_together(jobs: Sequence[Callable[[ShouldStop], Result]], should_stop: ShouldStop) -> list[Result]:
    """Each job gets a `should_stop` that any thread may call. The one given is called only from this thread."""
    stop = threading.Event()
    if should_stop():
        stop.set()
    with ThreadPoolExecutor(len(jobs)) as pool:
        futures = [pool.submit(job, stop.is_set) for job in jobs]
        try:
            while wait(futures, _POLL_INTERVAL).not_done:
                if should_stop():
                    stop.set()
        finally:
            stop.set()  # also on an interrupt
        return [future.result() for future in futures]
