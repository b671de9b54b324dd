"""What a running server holds, and the one thread on which its short calculations take turns."""

from collections.abc import Callable
from typing import Annotated, TypeVar

import anyio
import anyio.to_thread
from fastapi import Depends, Request
from starlette.exceptions import HTTPException

from liquepile.service.analysing import Analyses
from liquepile.service.folder import DataFolder
from liquepile.service.reading import Reader, with_warnings
from liquepile.service.settings import WAITING_REQUESTS, Settings
from liquepile.service.studies import Studies
from liquepile.service.uploads import Uploads
from liquepile.surrogates.model import load_surrogate

T = TypeVar("T")


class Context:
    """Made once for each server."""

    def __init__(self, settings: Settings) -> None:
        self.surrogate = load_surrogate(settings.model)
        self.folder = DataFolder(settings.data)
        self.uploads = Uploads(settings.data / "uploads")
        self.studies = Studies(self.folder, settings)
        self.analyses = Analyses(self.surrogate)
        self.reader = Reader()
        # Warnings and matplotlib's style belong to the whole process, so two calculations must not overlap.
        self._turn, self._waiting = anyio.Semaphore(1), 0

    async def compute(self, work: Callable[[], T]) -> tuple[T, list[str]]:
        """The work's result and its warnings."""
        if self._waiting >= WAITING_REQUESTS:
            raise HTTPException(
                429, f"{WAITING_REQUESTS} calculations are waiting already. Try again shortly."
            )
        self._waiting += 1
        try:
            async with self._turn:
                return await anyio.to_thread.run_sync(with_warnings, work)
        finally:
            self._waiting -= 1

    def close(self) -> None:
        """Stop all work. Unfinished studies go on at the next start."""
        self.analyses.close()
        self.studies.close()
        self.folder.release()


async def _context(request: Request) -> Context:
    return request.app.state.context


Server = Annotated[Context, Depends(_context)]
