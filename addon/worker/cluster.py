"""A Dask cluster as a pool. Its workers need Tilewright, and neither Blender nor our files."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from ...solver.model.errors import InputError
from .processes import PACKAGE

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


class ClusterPool:
    start_seconds = 0.0

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client

            if PACKAGE != "tilewright":
                raise ImportError
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install Tilewright with pip and its `dask` extra, "
                "and run it from there."
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f"No Dask scheduler answers at {address}. Start `dask scheduler`, and give "
                "the address that it prints."
            ) from None
        try:
            self._client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            self.close()
            raise InputError(
                f"The scheduler at {address} has no workers. Start `dask worker {address}`."
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self.size = max(2, sum(self._client.nthreads().values()))

    def warm_up(self) -> None:
        pass

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._executor.submit(function, *arguments)

    def close(self) -> None:
        self._client.close()
