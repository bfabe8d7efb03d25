"""Blender's side of the child process, which stays warm between jobs."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from ...solver.model.errors import TilewrightError
from .job import Job, Result, read_progress, read_result, write_job


class Worker:
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.folder: Path | None = None
        self.progress = 0.0

    @property
    def busy(self) -> bool:
        return self.folder is not None

    def start(self, job: Job) -> None:
        if self.busy or (self.process and self.process.poll() is not None):
            self.stop()
        try:
            self.process = self.process or _spawn()
            self.folder, self.progress = Path(tempfile.mkdtemp(prefix="tilewright-")), 0.0
            write_job(self.folder, job)
            assert self.process.stdin
            self.process.stdin.write(json.dumps(str(self.folder)).encode() + b"\n")
        except OSError as error:
            self.stop()
            raise TilewrightError(
                f"The solver could not start: {error.strerror}. Check the temporary folder."
            ) from None

    def poll(self) -> Result | None:
        """The result once it is done. Raises what the job raised."""
        assert self.folder and self.process
        ended = self.process.poll() is not None
        self.progress = read_progress(self.folder) or self.progress
        try:
            result = read_result(self.folder)
            if not result and ended:
                raise TilewrightError(
                    "The solver's process was stopped, perhaps for want of memory. "
                    "Generate again, or choose a smaller size."
                )
        except TilewrightError:
            self._forget_job()
            raise
        if result:
            self._forget_job()
        return result

    def stop(self) -> None:
        """End the process, and with it any job."""
        if self.process:
            self.process.kill()
            with contextlib.suppress(OSError):
                self.process.communicate()
            self.process = None
        self._forget_job()

    def _forget_job(self) -> None:
        if self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)
            self.folder = None


def _spawn() -> subprocess.Popen[bytes]:
    paths = os.pathsep.join(filter(None, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", str(Path(__file__).with_name("child.py"))],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
