"""Shows how far a long call has come: under the cell in a notebook, or on a terminal."""

import html
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rasterbook._shell import kernel_shell

OnProgress = Callable[[float], object]
# What ends sooner than this shows nothing.
DELAY_SECONDS = 0.4


@contextmanager
def progress(label: str, own: OnProgress | None = None) -> Iterator[OnProgress]:
    """Gives the function that hears the share that is done. With `own`, it is that."""
    start = time.monotonic()
    in_notebook = kernel_shell() is not None
    shown: list[Any] = []

    def show(share: float) -> None:
        if time.monotonic() - start < DELAY_SECONDS:
            return
        if in_notebook:
            from IPython.display import display

            bar = {"text/html": f'<label><progress value="{share}"></progress> {html.escape(label)}</label>'}
            if shown:
                shown[0].update(bar, raw=True)
            else:
                shown.append(display(bar, raw=True, display_id=True))
        elif sys.stderr.isatty():
            shown[:] = [sys.stderr.write(f"\r{label} {share:.0%}")]

    try:
        yield own or show
    finally:
        if shown and in_notebook:
            shown[0].update({"text/html": ""}, raw=True)
        elif shown:
            sys.stderr.write("\r\x1b[K")
