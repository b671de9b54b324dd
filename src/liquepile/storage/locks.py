"""What every place says of the lock that admits one writer."""

import os
import socket
from datetime import UTC, datetime

from liquepile.errors import InputError

# In an array's folder, where Zarr does not look for members.
LOCK = "status/writer.lock"


def this_writer() -> str:
    return f"host {socket.gethostname()}, process {os.getpid()}, started {datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"


def refusal(address: str | os.PathLike[str], holder: str, advice: str = "") -> InputError:
    return InputError(
        f"{address} is being written by another sweep ({holder or 'just starting'}). Wait for it or stop it; "
        f"`liquepile status {address}` shows its progress.{advice}"
    )
