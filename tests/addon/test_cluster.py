"""A Dask cluster on loopback that fails ends its calls with a message."""

import contextlib
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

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


@pytest.mark.parametrize(("victim", "message"), [(0, "scheduler .* was lost"), (1, "All workers")])
def test_a_loss_ends_every_call(cluster, victim, message):
    address, processes = cluster
    with contextlib.closing(ClusterPool(address, worker_seconds=1)) as pool:
        assert pool.submit(abs, -3).result(60) == 3
        endless = pool.submit(time.sleep, 600)
        processes[victim].kill()
        with pytest.raises(ClusterError, match=message):
            endless.result(120)
        with pytest.raises(ClusterError, match=message):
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
