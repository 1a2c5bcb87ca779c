"""IPython, where this runs in it."""

import asyncio
import sys
import threading
from typing import Any


def shell() -> Any:
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def kernel_shell() -> Any:
    """The shell, if this is a Jupyter kernel."""
    return shell() if hasattr(shell(), "kernel") else None


class _Cells:
    """A kernel takes its last message for the one that it is working on, which a map's must not count as."""

    def __init__(self) -> None:
        # Of the cell that runs, or that ran last.
        self._request: Any = None
        self._is_running = False
        self._ending = threading.Lock()

    def follow(self) -> None:
        if self._request is None:
            self._start()
            kernel_shell().events.register("pre_run_cell", self._start)
            kernel_shell().events.register("post_run_cell", self._end)

    def _start(self, *_: object) -> None:
        self._request, self._is_running = kernel_shell().parent_header, True

    def _end(self, *_: object) -> None:
        with self._ending:
            self._is_running = False

    def step_aside(self) -> None:
        """To be called for each message of a map. What a cell's threads print then still goes under that cell."""
        if self._request is None:
            return
        kernel_shell().set_parent(self._request)
        if threading.current_thread() is not threading.main_thread():
            asyncio.get_running_loop().call_later(0.02, self._say_busy)

    def _say_busy(self) -> None:
        """A subshell has said "idle", and a server may cull a kernel for that."""
        kernel = kernel_shell().kernel
        with self._ending:
            if self._is_running:
                kernel.session.send(kernel.iopub_socket, "status", {"execution_state": "busy"}, parent=self._request)


cells = _Cells()
