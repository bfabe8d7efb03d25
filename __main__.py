"""The `tilewright` command."""

import gc
import os
import sys


def run() -> None:
    # Our matrices are small, so a pool of threads would only slow numpy's start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000, 20, 20)  # a run is short, and makes few cycles
    try:
        from .addon.cli.main import main

        status = main()
    except KeyboardInterrupt:
        status = 130
    if "bpy" in sys.modules:
        # Blender's own shutdown takes time, and prints to standard output.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)


if __name__ == "__main__":
    run()
