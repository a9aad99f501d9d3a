"""Runs one function on many inputs, each in its own process, on this computer or on a Dask cluster."""

import logging
import multiprocessing
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from typing import Any

from myocue.app.work.jobs import Job
from myocue.core.errors import MyocueError
from myocue.core.options import Interface, interface, speaking
from myocue.core.text.installing import how_to_install

Calls = Mapping[int, tuple[object, ...]]  # the arguments of each call, by its number
Outcomes = Iterator[tuple[int, Any]]  # a call's number, and its result or the text of its error
ANSWER_S = 10.0  # for the scheduler to answer
WORKERS_S = 30.0  # for a worker to join or restart
_POLL_S = 0.1
_WITHOUT = "or run without the cluster to work on this computer"


def run_here(target: str, calls: Calls, jobs: int, advance: Callable[[int, float], None]) -> Outcomes:
    """Yields each call as it ends. `target` is a `Job`'s, and `advance` gets each running call's progress."""
    waiting = list(calls)
    running: dict[int, Job] = {}
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                k = waiting.pop(0)
                running[k] = _start(target, calls[k])
            for k, job in list(running.items()):
                if job.wait(_POLL_S / len(running)) == "running":
                    advance(k, job.fraction)
                else:
                    yield k, _outcome(running.pop(k))
    finally:
        for job in running.values():
            job.cancel()


def run_on_cluster(target: str, calls: Calls, scheduler: str, say: Callable[[str], None]) -> Outcomes:
    """As `run_here`, on the workers of `scheduler`. `say` is told while there is no worker."""
    try:
        from distributed import Client
    except ImportError as error:
        raise MyocueError(f"A cluster needs Dask. {how_to_install('cluster')}") from error
    # Dask logs a traceback as it tries to reconnect. The loss is reported below, in words.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(scheduler, timeout=ANSWER_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MyocueError(
            f"No Dask scheduler answers at {scheduler} ({error}). Check the address, {_WITHOUT}."
        ) from error
    waiting = list(calls)
    running: dict[int, Any] = {}
    try:
        while waiting or running:
            # Dask blames a worker's death on every task that it holds, so none is left queueing there.
            threads = _wait_for_threads(client, scheduler, say)
            while waiting and len(running) < threads:
                k = waiting.pop(0)
                running[k] = client.submit(_on_worker, target, calls[k], interface(), pure=False)
            time.sleep(_POLL_S)
            for k in [k for k, future in running.items() if future.done()]:
                yield k, _fetch(running.pop(k))
    except (OSError, CancelledError) as error:
        raise MyocueError(
            f"The Dask scheduler at {scheduler} stopped answering. The finished sessions are kept. "
            f"Restart it and run this again, {_WITHOUT}."
        ) from error
    finally:
        client.close()


def _wait_for_threads(client: Any, scheduler: str, say: Callable[[str], None]) -> int:
    """How many calls the cluster can run at once."""
    deadline = time.monotonic() + WORKERS_S
    while client.status == "running":
        if threads := sum(client.nthreads(callback_timeout=ANSWER_S).values()):
            return threads
        if time.monotonic() > deadline:
            raise MyocueError(
                f"The Dask cluster at {scheduler} has had no worker for {WORKERS_S:g} s. The finished "
                f"sessions are kept. Start a worker and run this again, {_WITHOUT}."
            )
        say(f"Waiting for a worker to join {scheduler}")
        time.sleep(_POLL_S)
    raise ConnectionError(client.status)


def _fetch(future: Any) -> Any:
    from distributed import KilledWorker

    if future.status != "error":
        return future.result(ANSWER_S)
    error = future.exception(ANSWER_S)
    if isinstance(error, KilledWorker):
        return "Each worker that took this session died. Check the file, or give the workers more memory."
    return f"A worker could not run this session ({error}). Install the same version of Myocue there."


def _on_worker(target: str, arguments: tuple[object, ...], words: Interface) -> Any:
    """A crash ends only the job's process, and not the worker."""
    with speaking(words):
        job = _start(target, arguments)
    job.wait()
    return _outcome(job)


def _start(target: str, arguments: tuple[object, ...]) -> Job:
    # Jobs and Dask's workers are daemons, which may start no process. A job ends with its parent anyway.
    if multiprocessing.parent_process():
        multiprocessing.current_process().daemon = False
    return Job(target, *arguments)


def _outcome(job: Job) -> Any:
    return job.result if job.state == "done" else job.error
