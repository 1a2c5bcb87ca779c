"""The engine's tasks as Dask's."""

from __future__ import annotations

import abc
import functools
import hashlib
import operator
from collections.abc import Callable
from typing import Any

import rasterbook
from rasterbook._engine import plain
from rasterbook._stored import Stored, named_in
from rasterbook._tasks import Parcel, Task, piece_of


def _key(label: str, *facts: object) -> str:
    return f"{label}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:32]}"


class Graph(abc.ABC):
    """A key depends on `salt`, and on all that its result does. One task names another by a handle: a key or future."""

    def __init__(self, call: Any, salt: str = "") -> None:
        self.arrays = named_in(plain(call))
        self._salt = salt
        # By their names in the engine: each parcel's key and handle.
        self._parcels: dict[Any, tuple[str, Any]] = {}

    @property
    def paths(self) -> list[str]:
        return [str(array.path) for array in self.arrays]

    @abc.abstractmethod
    def _submit(self, key: str, function: Callable[..., Any], *arguments: Any) -> Any:
        """Returns the task's handle."""

    @abc.abstractmethod
    def _chunk_of(self, array: Stored, key: tuple[Any, ...]) -> Any:
        """The handle of a chunk of a lazy array."""

    def _piece(self, number: int, row: int, column: int) -> tuple[str, Any]:
        array, name = self.arrays[number], (number, row, column)
        if name not in self._parcels:
            key = _key("piece", self._salt, array.path.name, row, column)
            is_lazy = array.lazy is not None
            values = self._chunk_of(array, (array.lazy.name, 0, row, column)) if is_lazy else array.piece(row, column)
            self._parcels[name] = key, self._submit(key, functools.partial(piece_of, array.form), values)
        return self._parcels[name]

    def prepare(self, told: dict[str, Any], order: bytes) -> tuple[str, Task, list[Any]]:
        """A task's key, its function and its arguments."""
        inputs = [self._parcels[name] for name in told["needs"]] + [self._piece(*one) for one in told["pieces"]]
        for name in told["spends"]:
            del self._parcels[name]
        paths = self.paths
        pieces = [(paths[number], row, column) for number, row, column in told["pieces"]]
        forms = {path: array.form for path, array in zip(paths, self.arrays, strict=True)}
        task = Task(order, told["needs"], pieces, forms, told["parcels"], told["modules"], rasterbook.__version__)
        key = _key(told["label"].replace("#", ""), hashlib.sha256(order).digest(), [key for key, _ in inputs])
        return key, task, [handle for _, handle in inputs]

    def add(self, told: dict[str, Any], order: bytes) -> tuple[str, Any] | None:
        """Returns the key and the handle of the task's whole result. A constant has none."""
        if "label" not in told:
            key = _key("share", self._salt, hashlib.sha256(order).digest())
            self._parcels[f"{told['id']}.0"] = key, self._submit(key, Parcel, order)
            return None
        key, task, inputs = self.prepare(told, order)
        whole = self._submit(key, task, *inputs)
        for n in range(0 if told["isResult"] else told["parcels"]):
            part = _key("parcel", key, n)
            self._parcels[f"{told['id']}.{n}"] = part, self._submit(part, operator.itemgetter(n + 1), whole)
        return key, whole
