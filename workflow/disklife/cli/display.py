"""The progress of a run: a line for each round, and on a terminal a live one below them."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from rich.console import Console
from rich.live import Live
from rich.text import Text

from disklife.pipeline.progress import rounds_so_far
from disklife.pipeline.run import Run


@contextmanager
def progress_display(run: Run) -> Iterator[Callable[[], None]]:
    """Yield the function that brings the display up to date."""
    console = Console(markup=False, highlight=False, soft_wrap=True)
    started, shown = time.monotonic(), len(rounds_so_far(run.work))
    console.print(
        f"{run.loaded.name}: {f'{shown} rounds are done already' if shown else 'starting'}"
    )

    def tick() -> None:
        nonlocal shown
        rounds, (minutes, seconds) = (
            rounds_so_far(run.work),
            divmod(int(time.monotonic() - started), 60),
        )
        clock = f"{minutes:>3}:{seconds:02}"
        for status in rounds[shown:]:
            console.print(f"{clock}  {status}")
        shown = len(rounds)
        solving = rounds and rounds[-1].jobs_done < rounds[-1].jobs
        doing = (
            f"solving, {rounds[-1].jobs_done} of {rounds[-1].jobs} jobs done"
            if solving
            else "working"
        )
        if live:
            live.update(Text(f"{clock}  {doing}", style="bold"), refresh=True)

    with (
        Live(console=console, auto_refresh=False, transient=True)
        if console.is_terminal
        else nullcontext() as live
    ):
        yield tick
        tick()
