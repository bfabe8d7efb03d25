"""Child processes that run the solver's functions."""

import contextlib
import os
import pickle
import queue
import struct
import sys
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...solver.model.errors import TilewrightError

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

PACKAGE = __name__.removesuffix(".addon.worker.processes")
MOST_JOBS = 256
START_SECONDS = 0.5
STOPPED = (
    "The solver's process was stopped, perhaps for want of memory. Generate again, or choose a "
    "smaller size."
)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(cores, MOST_JOBS)


class Child:
    def __init__(self, answers: bool = True) -> None:
        import subprocess

        from ...solver.learn.kit.cache import VARIABLE, cache_folder

        paths = os.pathsep.join(filter(None, sys.path))
        changes = {
            "PYTHONPATH": paths,
            "OPENBLAS_NUM_THREADS": "1",
            VARIABLE: str(cache_folder() or ""),
        }
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("child.py")), PACKAGE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE if answers else subprocess.DEVNULL,
            env={**os.environ, **changes},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    @property
    def ended(self) -> bool:
        return self.process.poll() is not None

    def send(self, function: Callable[..., Any], *arguments: Any) -> None:
        assert self.process.stdin
        data = pickle.dumps((function, arguments))
        self.process.stdin.write(struct.pack("<Q", len(data)) + data)
        self.process.stdin.flush()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        assert self.process.stdout
        try:
            self.send(function, *arguments)
            succeeded, answer = pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.kill()
            raise TilewrightError(STOPPED) from None
        if not succeeded:
            raise answer
        return answer

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        self.kill()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()


class ProcessPool:
    """A pool of child processes, started on first use. One thread waits for each."""

    def __init__(self, size: int) -> None:
        self.size, self.start_seconds = size, START_SECONDS
        self._children: list[Child] = []
        self._idle: queue.Queue[Child] = queue.Queue()
        self._closed = False

    @cached_property
    def _threads(self) -> "ThreadPoolExecutor":
        from concurrent.futures import ThreadPoolExecutor

        return ThreadPoolExecutor(self.size)

    def warm_up(self) -> None:
        self.start_seconds = 0.0
        while len(self._children) < self.size:
            self._add()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> "Future[Any]":
        self.warm_up()
        return self._threads.submit(self._call, function, *arguments)

    def close(self) -> None:
        self._closed = True
        if not self._children:
            return
        self._threads.shutdown(wait=False, cancel_futures=True)
        for child in self._children:
            child.kill()
        self._threads.shutdown()
        for child in self._children:
            child.close()

    def _add(self) -> None:
        self._children.append(child := Child())
        self._idle.put(child)

    def _call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        child = self._idle.get()
        try:
            return child.call(function, *arguments)
        finally:
            if child.ended and not self._closed:
                self._add()
            else:
                self._idle.put(child)
