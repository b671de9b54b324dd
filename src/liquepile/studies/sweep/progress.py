"""A sweep's progress on standard error: a bar on a terminal, and occasional lines in a log."""

import time
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

_FIRST_LINE_SECONDS, _LONGEST_SILENCE = 5.0, 600.0


def duration(seconds: float) -> str:
    """A length of time, in the largest unit that suits it."""
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.0f} s"


class Meter:
    """Counts finished cases and shows the time left."""

    def __init__(self, total: int, pending: int, *, visible: bool) -> None:
        self._total, self._pending, self._visible = total, pending, visible
        self._finished = self._unsuccessful = 0
        self._began = time.monotonic()
        self._first: tuple[float, int] | None = None
        self._next_line = _FIRST_LINE_SECONDS
        self._console = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)
        self._animated = visible and (self._console.is_interactive or self._console.is_jupyter)
        self._bar = Progress(
            BarColumn(),
            MofNCompleteColumn(),
            TextColumn("{task.description}"),
            console=self._console,
            refresh_per_second=2,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("starting workers", total=total, completed=total - pending)

    def __enter__(self) -> Self:
        if self._animated:
            self._bar.start()
        elif self._visible:
            self._console.print(f"Running {self._pending:,} of {self._total:,} cases.")
        return self

    def __exit__(self, *_: object) -> None:
        if self._animated:
            self._bar.stop()

    @property
    def rate(self) -> float | None:
        """Cases a second, counted from the first result so that starting up does not blur it."""
        if self._first is None or self._finished == self._first[1]:
            return None
        return (self._finished - self._first[1]) / max(time.monotonic() - self._first[0], 1e-3)

    def advance(self, finished: int, unsuccessful: int) -> None:
        self._finished += finished
        self._unsuccessful += unsuccessful
        if finished and self._first is None:
            self._first = time.monotonic(), self._finished
        left, rate = self._pending - self._finished, self.rate
        note = f"{rate:.3g} cases/s, {duration(left / rate)} left" if rate else "waiting for workers' results"
        if self._unsuccessful:
            note += f", {self._unsuccessful:,} invalid or failed"
        self._bar.update(self._task, completed=self._total - left, description=note)
        elapsed = time.monotonic() - self._began
        if self._visible and not self._animated and elapsed > self._next_line:
            self._console.print(f"{self._total - left:,}/{self._total:,} cases, {note}")
            self._next_line = elapsed + min(max(_FIRST_LINE_SECONDS, elapsed / 4), _LONGEST_SILENCE)
