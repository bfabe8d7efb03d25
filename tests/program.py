"""Runs the command line in a process of its own."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"


def run(*words, memory=None, **options):
    def cap():
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))

    done = subprocess.run(
        [sys.executable, "-m", "tilewright", *map(str, words)],
        capture_output=True,
        text=True,
        timeout=600,
        preexec_fn=cap if memory else None,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def report(*words, status=0, **options):
    """The one JSON object that standard output must hold."""
    done = run(*words, "--json", **options)
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)
