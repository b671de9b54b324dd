"""Runs one command for the server, and stops as on Ctrl-C once its standard input closes.

The server closes it to cancel, and the system closes it if the server is killed, on Windows as elsewhere.
"""

import _thread
import os
import signal
import sys
import threading

from liquepile.cli import main


def _watch(pipe: int) -> None:
    os.read(pipe, 1)
    _thread.interrupt_main()


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a server in the background ignores it
    if sys.platform != "win32":
        os.nice(10)  # the pages come first
    # The workers must not inherit the pipe: on Windows, a process stalls on a handle that another is reading.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_watch, args=(pipe,), daemon=True).start()
    sys.exit(main())
