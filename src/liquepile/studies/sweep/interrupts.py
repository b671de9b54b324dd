"""Letting Ctrl-C and SIGTERM wait until the finished results are safe."""

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def deferred_interrupts() -> Iterator[threading.Event]:
    """A signal sets the event, and KeyboardInterrupt follows at the block's end. A second one does not wait.

    A signal that the caller handles or ignores is left alone.
    """
    asked = threading.Event()

    def note(*_: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()

    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    stack.callback(signal.signal, number, signal.signal(number, note))
        yield asked
    if asked.is_set():
        raise KeyboardInterrupt
