"""A child process: calls each function that arrives on its standard input, and sends the result.

Its argument is the package's name, because Blender may have installed it under any.
"""

import importlib
import importlib.util
import os
import pickle
import queue
import signal
import struct
import sys
import threading
import types
from pathlib import Path
from typing import BinaryIO


def load_package(name: str) -> None:
    for depth in range(1, name.count(".") + 1):
        parent = ".".join(name.split(".")[:depth])
        sys.modules[parent] = types.ModuleType(parent)
    spec = importlib.util.spec_from_file_location(name, Path(__file__).parents[2] / "__init__.py")
    assert spec
    sys.modules[name] = importlib.util.module_from_spec(spec)
    importlib.import_module(f"{name}.solver.search.regions")


def take_standard_input() -> BinaryIO:
    """Move the parent's pipe to a private descriptor, and leave the null device in its place.

    On Windows, whatever touches a pipe waits while another thread reads it. Many libraries touch
    standard input as they load, numpy among them, and would wait for ever.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as null:
        os.dup2(null.fileno(), 0)
    return pipe


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides
    calls: queue.Queue[bytes] = queue.Queue()
    pipe = take_standard_input()

    def listen() -> None:
        while len(head := pipe.read(8)) == 8:
            (length,) = struct.unpack("<Q", head)
            if len(call := pipe.read(length)) == length:
                calls.put(call)
        os._exit(0)  # the parent has gone, even if it crashed

    threading.Thread(target=listen, daemon=True).start()
    load_package(sys.argv[1])
    while True:
        function, arguments = pickle.loads(calls.get())
        try:
            answer = (True, function(*arguments))
        except Exception as error:
            answer = (False, error)
        try:
            pickle.dump(answer, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        except OSError:
            os._exit(0)


if __name__ == "__main__":
    serve()
