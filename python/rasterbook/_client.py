"""Runs a call's tasks on a Dask cluster, while this machine's engine plans them and writes what they give."""

from __future__ import annotations

import contextlib
import operator
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from rasterbook._engine import engine
from rasterbook._errors import InputError, RasterbookError
from rasterbook._graph import Graph
from rasterbook._progress import OnProgress
from rasterbook._stored import Stored

# How many results are fetched and held at once.
FETCHERS = 2


class _Run(Graph):
    def __init__(self, client: Any, call: Any) -> None:
        super().__init__(call, uuid.uuid4().hex)
        self._client = client
        self._graphs: dict[str, dict[Any, Any]] = {}
        self._fetchers = ThreadPoolExecutor(FETCHERS)
        self._waiting: dict[int, Any] = {}
        # What has failed outside the engine: the cluster, or a lazy array.
        self.cause: BaseException | None = None

    def _submit(self, key: str, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._client.submit(function, *arguments, key=key)

    def _chunk_of(self, array: Stored, key: tuple[Any, ...]) -> Any:
        from dask.optimization import cull

        if key[0] not in self._graphs:
            self._graphs[key[0]] = dict(array.lazy.dask)
        return self._client.get(cull(self._graphs[key[0]], [key])[0], key, sync=False)

    def hear(self, told: dict[str, Any], order: bytes) -> None:
        if not (added := self.add(told, order)):
            return
        key, whole = added
        wanted = whole if told["isResult"] else self._submit(f"note-{key[-32:]}", operator.itemgetter(slice(1)), whole)
        self._waiting[told["id"]] = wanted
        wanted.add_done_callback(lambda _: self._fetch_soon(told["id"]))

    def _fetch_soon(self, number: int) -> None:
        # The run may have ended.
        with contextlib.suppress(RuntimeError):
            self._fetchers.submit(self._fetch, number)

    def _fetch(self, number: int) -> None:
        outcome: dict[str, Any]
        try:
            note, *parcels = self._waiting.pop(number).result()
            outcome = {"note": note, "path": parcels[0].path if parcels else None}
        except RasterbookError as error:
            outcome = {"note": error.__dict__.get("note"), "failure": {"name": error.name, "message": str(error)}}
        except BaseException as error:
            self.cause = self.cause or error
            message = f"A task on the cluster failed: {error!r}"
            if "Cancelled" in type(error).__name__:
                message = "The cluster has cancelled the work: it, or the client, was closed or restarted."
            outcome = {"failure": {"name": "WorkerError", "message": message}}
        engine.call("settleTask", {"id": number, **outcome})

    def close(self) -> None:
        self._fetchers.shutdown(wait=False, cancel_futures=True)
        held = [*self._waiting.values(), *(handle for _, handle in self._parcels.values())]
        self._waiting.clear()
        self._parcels.clear()
        for future in held:
            future.release()


def work_on(client: Any, call: dict[str, Any], on_progress: OnProgress) -> Any:
    if not hasattr(client, "nthreads"):
        raise InputError(f"client must be a distributed.Client, not {type(client).__name__}.", "ArgumentError")
    if client.status != "running":
        raise InputError(f"The client is {client.status}. Give one that is running.", "ArgumentError")
    run = _Run(client, call)
    cluster = {"threads": sum(client.nthreads().values()), "arrays": run.paths}
    try:
        with warnings.catch_warnings():
            # What Dask advises in its place would not outlive a worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            return engine.call("work", {**call, "cluster": cluster}, on_progress=on_progress, on_piece=run.hear)
    except RasterbookError as error:
        raise error from run.cause
    finally:
        run.close()
