"""The `tilewright` command."""

import contextlib
import gc
import os
import sys


def run() -> None:
    # Our matrices are small, so a pool of threads would only slow numpy's start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000, 20, 20)  # a run is short, and makes few cycles
    try:
        from .addon.worker.interrupts import ignore_interrupts, interruptible

        with interruptible():
            from .addon.cli.main import main
        status = main()
        ignore_interrupts()
    except KeyboardInterrupt:
        status = 130
    if bpy := sys.modules.get("bpy"):
        _remove_session_folder(bpy.app.tempdir)
    # The run has closed its files and its workers. Python's shutdown would add an eighth to a short
    # run, and Blender's prints to standard output.
    with contextlib.suppress(OSError):  # that shutdown reports a stream that cannot be written
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        os._exit(status)
    sys.exit(status)


def _remove_session_folder(folder: str) -> None:
    import shutil

    # Where Blender could make no folder of its own, it names the system's.
    if os.path.basename(os.path.normpath(folder)).startswith("blender_"):
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    run()
