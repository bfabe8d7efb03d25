"""A Dask cluster on loopback that fails ends its calls with a message."""

import contextlib
import json
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from program import FIXTURES

from tilewright import api
from tilewright.addon.worker.cluster import ClusterPool
from tilewright.solver.model.errors import ClusterError


@pytest.fixture
def cluster(tmp_path):
    """The address, and the processes of the scheduler and of its one worker."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    dask, address = Path(sys.executable).with_name("dask"), f"tcp://127.0.0.1:{port}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    verbs = (["scheduler", "--port", str(port)], ["worker", address, "--no-nanny", "--nthreads=1"])
    processes = [
        subprocess.Popen([dask, *verb, *quiet], cwd=tmp_path, stderr=subprocess.PIPE)
        for verb in verbs
    ]
    try:
        assert any(b"Registered to" in line for line in processes[1].stderr)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.communicate()


def test_a_batch_that_loses_its_scheduler_keeps_its_finished_levels(cluster, tmp_path):
    address, processes = cluster
    shutil.copy(FIXTURES / "pipes.json", tmp_path)
    job = 'source = "pipes.json"\nsize = "64x64"\nseeds = "1-9999"\noutput = "out/{seed}.json"'
    (tmp_path / "job.toml").write_text(job)
    words = [sys.executable, "-m", "tilewright", "batch", "job.toml", "--scheduler", address]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as batch:
        assert any("Solved" in line for line in batch.stderr)
        processes[0].kill()
        messages = batch.stderr.read()
    assert batch.returncode == 1
    assert "was lost" in messages.splitlines()[-1]
    assert "Traceback" not in messages
    report = json.loads((tmp_path / "job.report.json").read_text())
    assert (report["made"], report["failed"]) == (len(list(tmp_path.glob("out/*"))), 0)


def test_the_loss_of_all_workers_ends_every_call(cluster):
    address, processes = cluster
    with contextlib.closing(ClusterPool(address, worker_seconds=1)) as pool:
        assert pool.submit(abs, -3).result(60) == 3
        endless = pool.submit(time.sleep, 600)
        processes[1].kill()
        with pytest.raises(ClusterError, match="All workers"):
            endless.result(120)
        with pytest.raises(ClusterError, match="All workers"):
            pool.submit(abs, -3).result(120)


def test_another_release_is_refused(cluster):
    from distributed import Client

    def become_another_release():
        from tilewright.addon.worker import cluster

        cluster.release = lambda: "another"

    with Client(cluster[0], set_as_default=False) as client:
        client.run_on_scheduler(become_another_release)
    with pytest.raises(api.InputError, match="not on the scheduler"):
        ClusterPool(cluster[0])
