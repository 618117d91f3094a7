"""A real scheduler and two workers, on the loopback address alone."""

import json
import subprocess
import sys
import time

import distributed
import pytest

import faircut
from faircut.analysis import runners
from tests.support.graphs import grid_question

NETWORK, GOAL = grid_question(1, 9)
ASKED = faircut.scenarios(GOAL, NETWORK.region_ids[::2], [0.3, 0.6])
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    def start(*words):
        command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))

    processes, file = [], tmp_path / "scheduler.json"
    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(file))
        while not file.exists() or not file.read_text().endswith("}"):
            assert processes[0].poll() is None
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path))
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_dask_sweep_equals_the_local_one_even_when_a_worker_is_killed(cluster):
    address, workers = cluster
    local = faircut.sweep(NETWORK, GOAL, ASKED)
    assert faircut.sweep(NETWORK, GOAL, ASKED, scheduler=address).results == local.results

    seen = []

    def kill_one_part_way(result):
        seen.append(result)
        if len(seen) == 10:
            workers[0].kill()

    assert faircut.sweep(NETWORK, GOAL, ASKED, scheduler=address, on_result=kill_one_part_way).results == local.results
    assert workers[0].wait() != 0 and len(seen) == len(ASKED)


@pytest.fixture
def scheduler_alone():
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=0, scheduler_port=0, processes=False, **options) as cluster:
        yield cluster


def test_a_cluster_with_no_workers_is_reported_and_then_given_up(scheduler_alone, monkeypatch):
    monkeypatch.setattr(runners, "_ASK_SECONDS", 0.5)
    heard = []

    def lose_patience(progress):
        heard.append(progress.message)
        if "a worker to join" in progress.message:
            monkeypatch.setattr(runners, "_PATIENCE_SECONDS", 0)

    address = scheduler_alone.scheduler_address
    with pytest.raises(faircut.InputError, match=f"no workers.*dask worker {address}"):
        faircut.sweep(NETWORK, GOAL, ASKED[:2], scheduler=address, control=faircut.Control(lose_patience))
    assert "Waiting" in heard[-1]


def test_a_scheduler_that_dies_is_not_taken_for_a_missing_install(scheduler_alone, monkeypatch):
    monkeypatch.setattr(runners, "_ASK_SECONDS", 0.5)

    def close(progress):
        if "Waiting" in progress.message:
            scheduler_alone.close()

    address = scheduler_alone.scheduler_address
    with pytest.raises(faircut.FairCutError, match="stopped answering") as caught:
        faircut.sweep(NETWORK, GOAL, ASKED[:2], scheduler=address, control=faircut.Control(close))
    assert "install" not in str(caught.value)
