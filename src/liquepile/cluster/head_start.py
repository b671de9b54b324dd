"""Loading the workers' libraries while the driver is still reading its study."""

import contextlib
import os
import signal
import sys
from collections.abc import Iterator, Sequence

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")


@contextlib.contextmanager
def head_start(imports: Sequence[str]) -> Iterator[None]:
    """Import modules in a spare process, of which the workers that start within this block are copies.

    No cluster starts, so a refused study costs nothing. The process ends with this one. Only Linux copies
    such a process safely; elsewhere, or if it cannot start, workers load for themselves.
    """
    if sys.platform != "linux":
        yield
        return
    from multiprocessing import forkserver, resource_tracker

    forkserver.set_forkserver_preload(["distributed", *imports])
    resource_tracker.ensure_running()  # Starting it later would lift the block on Ctrl-C.
    environment = dict(os.environ)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        os.environ.update(ONE_THREAD)
        forkserver.ensure_running()
        settings = {"distributed.worker.multiprocessing-method": "forkserver"}
    except OSError:  # Its socket lies in TMPDIR, whose path may be too long for one.
        settings = {}
    finally:
        for name in ONE_THREAD:
            del os.environ[name]
        os.environ.update(environment)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    import dask.config

    with dask.config.set(settings):
        yield
