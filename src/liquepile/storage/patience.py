"""Trying again what a disk refuses for the moment.

Windows, and its shares on any system, refuse to replace or remove a file while a reader, an indexer or a virus
scanner has it open, and to open one that is being replaced.
"""

import errno
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

SECONDS = 60.0
BRIEFLY = 3.0  # Where someone is waiting, and the refusal may well be for good.
_PASSING = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.005, 0.25


def insist(action: Callable[..., T], *arguments: object, seconds: float | None = None) -> T:
    """Call `action` until it is not refused. After `seconds` of waiting, the refusal stands."""
    left, pause = SECONDS if seconds is None else seconds, _FIRST_PAUSE
    while True:
        try:
            return action(*arguments)
        except OSError as error:
            if left <= 0 or not (isinstance(error, PermissionError) or error.errno in _PASSING):
                raise
        time.sleep(pause)
        left, pause = left - pause, min(2 * pause, _LONGEST_PAUSE)
