"""Slow work in a thread, so that the node's one executor thread keeps answering and alone owns the node's state."""

import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from rclpy.node import Node
from rclpy.task import Future

Result = TypeVar("Result")


class ThreadRunner:
    def __init__(self, node: Node) -> None:
        self._posted: deque[Callable[[], object]] = deque()
        self._wake = node.create_guard_condition(self._run_posted)
        self._closed = False
        self._closing = threading.Lock()

    async def run(self, work: Callable[[], Result]) -> Result:
        """Return or raise what `work` does in a thread of its own."""
        finished = Future()
        results: list[Result] = []

        def attempt() -> None:
            failure = None
            try:
                results.append(work())
            except Exception as error:
                failure = error
            self.post(partial(finished.set_result, failure))

        threading.Thread(target=attempt, daemon=True).start()
        if failure := await finished:
            raise failure
        return results[0]

    def post(self, call: Callable[[], object]) -> None:
        """From any thread, have the executor's thread make a call."""
        with self._closing:
            if not self._closed:
                self._posted.append(call)
                self._wake.trigger()

    def close(self) -> None:
        """Let a thread that outlives the node end quietly."""
        with self._closing:
            self._closed = True

    def _run_posted(self) -> None:
        try:
            while self._posted:
                self._posted.popleft()()
        finally:
            if self._posted:
                self._wake.trigger()
