"""The child process: runs the job in each folder named on its standard input."""

import importlib
import importlib.util
import json
import os
import queue
import sys
import threading
from pathlib import Path


def serve() -> None:
    # The package is loaded by its place, because Blender may have installed it under any name.
    spec = importlib.util.spec_from_file_location(
        "tilewright", Path(__file__).parents[2] / "__init__.py"
    )
    assert spec
    sys.modules["tilewright"] = importlib.util.module_from_spec(spec)
    job = importlib.import_module("tilewright.addon.worker.job")
    folders: queue.Queue[str] = queue.Queue()

    def listen() -> None:
        for line in sys.stdin:
            folders.put(json.loads(line))
        os._exit(0)  # Blender has gone, even if it crashed

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job.run_job(Path(folders.get()))


if __name__ == "__main__":
    serve()
