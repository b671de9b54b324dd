"""Predictions on every core: a queue of `jobs`, and the `predictor` processes that take from it.

Threads would not do: much of a prediction holds the interpreter's lock, and warnings belong to the whole process.
"""

import contextlib
import logging
import os
import pickle
import sys
from collections import deque
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import anyio
import psutil
from anyio.abc import Process, TaskGroup
from anyio.streams.buffered import BufferedByteReceiveStream
from dask.system import CPU_COUNT

from liquepile.analyses import solver_version
from liquepile.cluster.head_start import ONE_THREAD
from liquepile.errors import AnalysisError
from liquepile.service.jobs import Means
from liquepile.service.predictor import LENGTH, pack

PROCESS_BYTES = 500_000_000  # with full caches
_KEPT = 2  # processes that start with the server, and stay however idle
_IDLE_SECONDS = 300
_RETRY_SECONDS = 60  # after a process could not start
_COMMAND = [sys.executable, "-P", "-m", "liquepile.service.predictor"]
_GONE = (OSError, anyio.BrokenResourceError, anyio.ClosedResourceError, anyio.IncompleteRead)
_MEMORY_LIMITS = [Path("/sys/fs/cgroup", name) for name in ("memory.max", "memory/memory.limit_in_bytes")]
_LOG = logging.getLogger(__name__)


def cores() -> int:
    """The processors that this process may use."""
    return int(CPU_COUNT)


def default_size() -> int:
    """One process for each core, within half of the free memory."""
    free = psutil.virtual_memory().available
    for limit in _MEMORY_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            free = min(free, int(limit.read_text()))
    return max(1, min(cores(), free // 2 // PROCESS_BYTES))


@dataclass(eq=False)
class _Job:
    work: Callable[..., Any]
    arguments: tuple[Any, ...]
    done: anyio.Event = field(default_factory=anyio.Event)
    outcome: Any = None  # the result and its warnings, or an exception
    was_lost: bool = False  # with a process that died

    def finish(self, outcome: Any) -> None:
        self.outcome = outcome
        self.done.set()

    def give_up(self) -> None:
        self.finish(AnalysisError("The process that calculated this ended, perhaps for want of memory."))


class _Child:
    def __init__(self, process: Process) -> None:
        assert process.stdin and process.stdout
        self._requests, self._replies = process.stdin, BufferedByteReceiveStream(process.stdout)

    async def ask(self, message: Any) -> Any:
        await self._requests.send(pack(message))
        (size,) = LENGTH.unpack(await self._replies.receive_exactly(LENGTH.size))
        return pickle.loads(await self._replies.receive_exactly(size))


class Pool:
    """Grows to `size` processes while jobs wait. With none ready, or a size of 1, jobs are done `here`."""

    def __init__(self, size: int, means: Means, here: Callable[[Callable[[], Any]], Awaitable[Any]]) -> None:
        self.size, self.busy, self.ready = size, 0, 0
        self._means, self._here = means, here
        self._queue: deque[_Job] = deque()
        self._idle: list[anyio.Event] = []  # the last to finish goes first, for its caches are the warmest
        self._starting, self._paused = 0, False
        self._stirred: anyio.Event | None = None  # an older anyio makes one only inside its loop
        self._tasks: TaskGroup | None = None

    async def run(self) -> None:
        """Until it is cancelled, which ends every process."""
        async with anyio.create_task_group() as self._tasks:
            self._stir()
            while True:
                if job := self._job_for_here():
                    try:
                        job.finish(await self._here(partial(job.work, self._means, *job.arguments)))
                    except Exception as error:
                        job.finish(error)
                else:
                    self._stirred = anyio.Event()
                    await self._stirred.wait()

    async def do(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """`work(means, *arguments)` and its warnings. `work` must be a module's own function."""
        self._queue.append(job := _Job(work, arguments))
        self._stir()
        try:
            await job.done.wait()
        finally:
            if job in self._queue:
                self._queue.remove(job)
        if isinstance(job.outcome, Exception):
            raise job.outcome
        return job.outcome

    def _job_for_here(self) -> _Job | None:
        """Never one that may have killed a process, for it could kill the server."""
        if self.ready:
            return None
        for job in list(self._queue):
            if not job.was_lost:
                self._queue.remove(job)
                return job
            if not self._starting:
                self._queue.remove(job)
                job.give_up()
        return None

    def _stir(self) -> None:
        """Wake whoever can take a job, and start the processes that are lacking."""
        if self._queue and self._idle:
            self._idle.pop().set()
        if self._stirred:
            self._stirred.set()
        if self._tasks and self.size > 1 and not self._paused:
            wanted = min(self.size, max(_KEPT, self.busy + len(self._queue)))
            for _ in range(wanted - self.ready - self._starting):
                self._starting += 1
                self._tasks.start_soon(self._live)

    async def _live(self) -> None:
        """One process, from its start to its end."""
        async with contextlib.AsyncExitStack() as stack:
            try:
                process = await anyio.open_process(
                    _COMMAND, stderr=None, env=os.environ | ONE_THREAD, start_new_session=True
                )
                stack.push_async_callback(_end, process)
                child = _Child(process)
                failure = await child.ask((solver_version(), self._means))
            except _GONE as error:
                failure = error if isinstance(error, OSError) else "It ended."
            self._starting -= 1
            if failure is None:
                self.ready += 1
                await self._serve(process, child)
                self.ready -= 1
                self._stir()
        if failure is not None and not self._paused:
            _LOG.warning("A predicting process did not start, so the server goes on with fewer. %s", failure)
            self._paused = True
            self._stir()
            await anyio.sleep(_RETRY_SECONDS)
            self._paused = False
        self._stir()

    async def _serve(self, process: Process, child: _Child) -> None:
        while await self._has_job(process):
            job = self._queue.popleft()
            self.busy += 1
            try:
                job.finish(await child.ask((job.work, job.arguments)))
            except _GONE:
                _LOG.warning("A predicting process ended in the middle of a calculation.")
                if job.was_lost:
                    job.give_up()
                else:
                    job.was_lost = True
                    self._queue.appendleft(job)
                return
            except Exception as error:  # a fault in one message must not end the server
                job.finish(error)
            finally:
                self.busy -= 1

    async def _has_job(self, process: Process) -> bool:
        """Wait for one. False if the process has died meanwhile, or is no longer needed."""
        while not self._queue and process.returncode is None:
            self._idle.append(called := anyio.Event())
            with anyio.move_on_after(_IDLE_SECONDS) as waiting:
                async with anyio.create_task_group() as watch:
                    watch.start_soon(_tell_of_end, process, called)
                    await called.wait()
                    watch.cancel_scope.cancel()
            if called in self._idle:
                self._idle.remove(called)
            if waiting.cancelled_caught and self.ready > _KEPT and not self._queue:
                return False
        return process.returncode is None


async def _tell_of_end(process: Process, event: anyio.Event) -> None:
    await process.wait()
    event.set()


async def _end(process: Process) -> None:
    with contextlib.suppress(ProcessLookupError):
        process.kill()
    with anyio.CancelScope(shield=True), contextlib.suppress(*_GONE):
        await process.aclose()
