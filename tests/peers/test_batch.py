"""Batch evaluation with a real Dask scheduler, two workers and two replicas, all on loopback."""

import os
import signal

import dask
import dask.array
import distributed
import numpy as np
import psutil
import pytest
import splined
from service import Service
from splined import batch

SITES = np.random.default_rng(1).random((3000, 2))
VALUES = np.sin(7 * SITES[:, 0]) * np.cos(5 * SITES[:, 1])
POINTS = np.random.default_rng(2).uniform(-0.1, 1.1, (20001, 2))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    # Even without a dashboard each node has an HTTP port, by default on every interface.
    private = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    scheduler = {"cls": distributed.Scheduler, "options": {**private, "port": 0}}
    options = {**private, "nthreads": 1, "local_directory": str(tmp_path_factory.mktemp("dask"))}
    processes = {name: {"cls": distributed.Nanny, "options": options} for name in "ab"}
    no_pages = {f"distributed.{node}.http.routes": [] for node in ("scheduler", "worker")}
    with dask.config.set(no_pages), distributed.SpecCluster(processes, scheduler) as running:
        yield running


@pytest.fixture
def workers(cluster):
    with distributed.Client(cluster) as client:
        client.wait_for_workers(2)
        yield client


@pytest.fixture(scope="module")
def alone():
    with Service() as service:
        yield splined.Client(service.url).surface(SITES, VALUES)


@pytest.fixture
def replicas():
    with Service() as first, Service() as second:
        yield first, second


@pytest.fixture
def surface(replicas):
    return splined.Client([replica.url for replica in replicas]).surface(SITES, VALUES)


def served(replica, route):
    lines = replica.request("GET", "/metrics").body.decode().splitlines()
    return sum(
        int(line.split()[-1])
        for line in lines
        if line.startswith("splined_requests_total") and route in line and '"200"' in line
    )


def test_the_cluster_listens_on_loopback_only(workers):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    listening = [c for process in processes for c in process.connections() if c.status == "LISTEN"]
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}


@pytest.mark.parametrize(
    "parameters",
    [{}, {"outputs": ["value", "dx"], "bbox": (-0.1, 0.1, 0.7, 1.3), "registration": "cell"}],
)
def test_a_grid_equals_one_servers(workers, replicas, surface, alone, parameters, capsys):
    grid = batch.grid(surface, 501, 303, chunks=(100, 128), **parameters)
    expected = alone.grid(501, 303, **parameters)
    assert grid.shape == expected.shape
    np.testing.assert_array_equal(batch.compute(grid), expected)
    assert "100% Completed" in capsys.readouterr().out
    assert min(served(replica, "/grid") for replica in replicas) >= 7


@pytest.mark.parametrize("outputs", ["value", "value,dx,dy"])
@pytest.mark.parametrize("points", [POINTS, dask.array.from_array(POINTS, (4000, 1))])
def test_points_equal_one_servers(workers, surface, alone, points, outputs):
    results = batch.points(surface, points, chunks=3000, outputs=outputs)
    expected = alone.points(POINTS, outputs=outputs)
    assert results.shape == expected.shape
    np.testing.assert_array_equal(batch.compute(results), expected)


def test_a_replica_may_die_half_way(workers, replicas, surface, alone):
    victim = replicas[0].pid

    def kill_at_the_middle(chunk, block_id=None):
        if block_id == (30, 0):
            os.kill(victim, signal.SIGKILL)
        return chunk

    grid = batch.grid(surface, 1000, 600, chunks=(10, 1000))
    result = batch.compute(grid.map_blocks(kill_at_the_middle, meta=np.empty((0, 0))))
    replicas[0].kill()
    np.testing.assert_array_equal(result, alone.grid(1000, 600))
    assert 30 < served(replicas[1], "/grid") < 60


def test_without_a_cluster_local_threads_do_the_work(surface, alone, capsys):
    highest = batch.compute(dask.array.nanmax(batch.grid(surface, 200, 100, chunks=64)))
    assert highest == np.nanmax(alone.grid(200, 100))
    assert "100% Completed" in capsys.readouterr().out


def test_a_wrong_parameter_is_reported_before_any_work(surface):
    with pytest.raises(splined.ServiceError, match="slope"):
        batch.grid(surface, 10, 10, outputs="slope")
