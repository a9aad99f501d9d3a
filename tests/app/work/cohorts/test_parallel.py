import json
import os
import subprocess
import sys

import pytest
from waiting import until

from myocue.app.work.cohorts import parallel
from myocue.core.errors import MyocueError

distributed = pytest.importorskip("distributed")

TARGET = "cluster_work:work"
SOURCE = """
import os, time

def work(what, progress):
    if what == "crash":
        os._exit(9)
    if what == "kill the worker":
        os.kill(os.getppid(), 9)
        time.sleep(60)
    return os.getppid()
"""


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """Starts a scheduler on loopback with `workers` workers of one thread."""
    (tmp_path / "cluster_work.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(parallel, "ANSWER_S", 3.0)
    started = []

    def start(workers):
        started.append(
            distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False, "allowed_failures": 0},
            )
        )
        return started[-1]

    yield start
    for one in started:
        one.close()


@pytest.mark.skipif(sys.platform == "win32", reason="kills by signal")
def test_one_worker_does_the_work_and_a_crash_costs_only_its_own_call(cluster):
    running = cluster(1)
    (first_worker,) = (nanny.pid for nanny in running.workers.values())
    calls = dict(enumerate([("fine",), ("crash",), ("fine",), ("kill the worker",), ("fine",)]))
    ended = dict(parallel.run_on_cluster(TARGET, calls, running.scheduler_address, print))
    assert ended[0] == ended[2] == first_worker
    assert (
        "stopped without an answer (code 9)" in ended[1] and "worker that took this session died" in ended[3]
    )
    assert isinstance(ended[4], int) and ended[4] not in (first_worker, os.getpid())


def test_a_cluster_with_no_worker_says_so_and_gives_up(cluster, monkeypatch):
    monkeypatch.setattr(parallel, "WORKERS_S", 0.3)
    said = []
    with pytest.raises(MyocueError, match="no worker for 0.3 s"):
        list(parallel.run_on_cluster(TARGET, {0: ("fine",)}, cluster(0).scheduler_address, said.append))
    assert "Waiting for a worker" in said[0]


def test_a_scheduler_that_is_killed_during_the_run_or_before_it(tmp_path, monkeypatch, caplog):
    told = tmp_path / "scheduler.json"
    options = "--host 127.0.0.1 --port 0 --no-dashboard --dashboard-address 127.0.0.1:0"
    command = [
        sys.executable,
        "-m",
        "distributed.cli.dask_scheduler",
        *options.split(),
        "--scheduler-file",
        told,
    ]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as scheduler:
        try:
            until(lambda: told.exists() and told.read_text().endswith("}"))
            address = json.loads(told.read_text())["address"]
            with pytest.raises(MyocueError, match="stopped answering"):
                list(parallel.run_on_cluster(TARGET, {0: ("fine",)}, address, lambda _: scheduler.kill()))
        finally:
            scheduler.kill()
    assert not any(record.exc_info for record in caplog.records)
    monkeypatch.setattr(parallel, "ANSWER_S", 0.3)
    with pytest.raises(MyocueError, match="No Dask scheduler answers"):
        list(parallel.run_on_cluster(TARGET, {0: ("fine",)}, address, print))
