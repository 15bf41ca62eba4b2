"""The backup command in docs/storage.md is safe while the service writes."""

import itertools
import re
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import splined
from service import ROOT, Service

SITES = np.vstack([[[0, 0], [1, 0], [0, 1], [1, 1]], np.random.default_rng(1).random((50000, 2))])


def write_until(stop, client, acknowledged, progress):
    for height in itertools.takewhile(lambda _: not stop.is_set(), range(1000)):
        sites = SITES if height % 4 == 0 else SITES[:10]  # a large job takes several transactions
        client.surface(sites, height + sites[:, 0], method="linear", name=str(height))
        acknowledged.append(height)
        progress.release()


def test_a_backup_taken_during_writes_holds_every_job_acknowledged_before_it(tmp_path):
    page = (ROOT / "docs/storage.md").read_text()
    command = re.search(r"^sqlite3 .*VACUUM INTO.*$", page, re.MULTILINE)[0]
    stop, progress, acknowledged, backups = threading.Event(), threading.Semaphore(0), [], {}
    with Service() as service, ThreadPoolExecutor() as pool:
        client = splined.Client(service.url, retries=0)
        writing = pool.submit(write_until, stop, client, acknowledged, progress)
        try:
            for number in range(8):
                assert progress.acquire(timeout=60)
                backups[tmp_path / f"{number}.db"] = list(acknowledged)
                subprocess.run(command, shell=True, check=True, cwd=service.directory)
                (service.directory / "backup.db").rename(tmp_path / f"{number}.db")
        finally:
            stop.set()
        writing.result()

    for backup, heights in backups.items():
        with Service("--db", backup) as restored:
            client = splined.Client(restored.url)
            listed = restored.request("GET", "/v1/surfaces?limit=1000").json()["surfaces"]
            names = [int(surface["names"][0]) for surface in listed]
            assert set(names) >= set(heights)
            for height in names:
                value = client.find(splined.Surface, str(height)).points([0.25, 0.5])
                assert value == pytest.approx(height + 0.25)
            assert restored.request("DELETE", "/v1/surfaces/0").status == 204
