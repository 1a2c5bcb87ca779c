"""What runs on a Dask worker. Each task is a function of its arguments alone, so a lost one is simply run again."""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import os
import pickle
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

import rasterbook
from rasterbook import _scratch
from rasterbook._engine import Engine, warn
from rasterbook._errors import RasterbookError, RasterbookWarning, error_named
from rasterbook._stored import Form
from rasterbook._values import paste

# A process that has had no task for so long ends.
IDLE_SECONDS = 30


class Parcel:
    """Bytes that one task leaves for others. They lie in a file of whichever process has them, and take no memory."""

    def __init__(self, data: Any = b"") -> None:
        self.path = _scratch.new_path()
        weakref.finalize(self, self.path.unlink, missing_ok=True)
        self.path.write_bytes(data)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        data = self.path.read_bytes()
        return Parcel, (pickle.PickleBuffer(data) if int(protocol) >= 5 else data,)

    def __sizeof__(self) -> int:
        """Dask sends a task to where most of its input is."""
        return self.path.stat().st_size


def piece_of(form: Form, values: Any) -> Parcel:
    return Parcel(form.values_of(values).data)


def _warn_clients(note: str) -> None:
    """No one reads a worker's log."""
    if "distributed" in sys.modules:
        sys.modules["distributed"].warn(note, RasterbookWarning)
    else:
        warn(note)


class Runner:
    """A Node process that does one task at a time, and the folder in which it finds arrays."""

    def __init__(self, modules: str) -> None:
        self.modules = modules
        # With a history of its own, it loads no module from its working folder.
        self.engine = Engine([("where", None, os.getcwd())])
        self.folder = _scratch.new_path()
        self.folder.mkdir()
        self.timer: threading.Timer | None = None


_idle: list[Runner] = []
_choosing = threading.Lock()


def _retire(runner: Runner) -> None:
    with _choosing:
        if runner not in _idle:
            return
        _idle.remove(runner)
    runner.engine.stop()


@contextlib.contextmanager
def _runner(modules: str) -> Iterator[Runner]:
    with _choosing:
        runner = next((one for one in reversed(_idle) if one.modules == modules), None)
        if runner and runner.timer:
            runner.timer.cancel()
            _idle.remove(runner)
    runner = runner or Runner(modules)
    try:
        yield runner
    finally:
        runner.timer = threading.Timer(IDLE_SECONDS, _retire, [runner])
        runner.timer.daemon = True
        runner.timer.start()
        _idle.append(runner)


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Task:
    """Called with the parcels that it needs, and then its pieces. src/cluster/graph.ts tells what the fields mean."""

    order: bytes
    needs: list[str]
    # Each with its array's path on the caller's machine.
    pieces: list[tuple[str, int, int]]
    forms: dict[str, Form]
    parcels: int
    modules: str
    version: str

    def __call__(self, *inputs: Parcel) -> tuple[Any, ...]:
        """A note on the scenes, and then its parcels."""
        return self._perform(inputs, None)

    def chunk(self, shape: tuple[int, ...], kind: str, *inputs: Parcel) -> NDArray[Any]:
        values = np.empty(shape, kind)
        self._perform(inputs, functools.partial(paste, values))
        return values

    def _perform(self, inputs: tuple[Parcel, ...], on_tile: Callable[[Any, bytes], None] | None) -> tuple[Any, ...]:
        if self.version != rasterbook.__version__:
            versions = f"A worker has Rasterbook {rasterbook.__version__}, and the client has {self.version}"
            raise RasterbookError(f"{versions}. Install the same on both.", "WorkerError")
        with _runner(self.modules) as runner, self._arrays_in(runner.folder, inputs[len(self.needs) :]) as moved:
            order = Parcel(self.order)
            for is_last in (False, True):
                parcels = [Parcel() for _ in range(self.parcels)]
                files = {
                    "order": order.path,
                    "needs": [(name, parcel.path) for name, parcel in zip(self.needs, inputs, strict=False)],
                    "parcels": [parcel.path for parcel in parcels],
                }
                try:
                    given = {**files, "moved": moved, "fills": on_tile is not None}
                    outcome = runner.engine.call("performTask", given, on_piece=on_tile, on_warning=_warn_clients)
                    break
                except RasterbookError as error:
                    # Node was killed, and starts again.
                    if is_last or error.name != "WorkerError":
                        raise
        if "failure" in outcome:
            failure = error_named(**outcome["failure"])
            failure.__dict__["note"] = outcome["note"]
            raise failure
        return outcome["note"], *parcels

    @contextlib.contextmanager
    def _arrays_in(self, folder: Path, parcels: tuple[Parcel, ...]) -> Iterator[list[tuple[str, Path]]]:
        places = {path: folder / f"array-{path[-16:]}" for path in self.forms}
        links = [f"{places[path]}.{row}.{column}" for path, row, column in self.pieces]
        try:
            for path, form in self.forms.items():
                form.write_outline(places[path])
            for parcel, link in zip(parcels, links, strict=True):
                os.link(parcel.path, link)
            yield list(places.items())
        finally:
            for file in folder.iterdir():
                file.unlink()
