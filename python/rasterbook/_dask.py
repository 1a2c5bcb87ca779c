"""A chain as a lazy array."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from rasterbook._engine import engine
from rasterbook._errors import InputError
from rasterbook._graph import Graph
from rasterbook._stored import Stored

try:
    import dask.array
    import dask.base
    import dask.highlevelgraph
    import xarray
except ImportError as error:
    raise ImportError("to_xarray needs Dask and xarray: pip install 'rasterbook[dask]'") from error


class _Lazy(Graph):
    def __init__(self, call: Any) -> None:
        super().__init__(call)
        self.tasks: dict[Any, Any] = {}
        self.chunks: dict[int, Any] = {}

    def _submit(self, key: str, function: Callable[..., Any], *arguments: Any) -> Any:
        self.tasks[key] = function, *arguments
        return key

    def _chunk_of(self, array: Stored, key: tuple[Any, ...]) -> Any:
        return key

    def hear(self, told: dict[str, Any], order: bytes) -> None:
        if told["isResult"]:
            self.chunks[told["id"]] = self.prepare(told, order)
        else:
            self.add(told, order)


def _values(wanted: dict[str, Any], sides: tuple[int, ...]) -> tuple[dask.array.Array, dict[str, Any]]:
    graph = _Lazy(wanted)
    about = engine.call("arrayTasks", {**wanted, "chunks": sides, "arrays": graph.paths}, on_piece=graph.hear)
    chunks = dask.array.core.normalize_chunks((-1, *sides), (len(about["bands"]), about["height"], about["width"]))
    fills = [graph.chunks[number] for number in about["tasks"]]
    name = f"rasterbook-{dask.base.tokenize([key for key, _, _ in fills])}"
    places = itertools.product(*(range(len(lengths)) for lengths in chunks))
    for place, shape, (_, task, inputs) in zip(places, itertools.product(*chunks), fills, strict=True):
        graph.tasks[(name, *place)] = functools.partial(task.chunk, shape, about["type"]), *inputs
    sources = [array.lazy for array in graph.arrays if array.lazy is not None]
    layers = dask.highlevelgraph.HighLevelGraph.from_collections(name, graph.tasks, sources)
    return dask.array.Array(layers, name, chunks, meta=np.empty((0, 0, 0), about["type"])), about


def lazy_array(wanted: dict[str, Any], chunks: int | tuple[int, int]) -> xarray.DataArray:
    sides = (chunks, chunks) if np.ndim(chunks) == 0 else tuple(np.ravel(chunks))
    if len(sides) != 2 or not all(isinstance(side, int | np.integer) and side >= 1 for side in sides):
        raise InputError(
            f"to_xarray: chunks must be a side in pixels, or (rows, columns), not {chunks!r}.", "ArgumentError"
        )
    data, about = _values(wanted, tuple(int(side) for side in np.ravel(sides)))
    shape = data.shape
    left, across, shear_x, top, shear_y, down = about["transform"]
    coords: dict[str, Any] = {"band": about["bands"]}
    if shear_x == shear_y == 0:
        coords |= {"y": top + down * (np.arange(shape[1]) + 0.5), "x": left + across * (np.arange(shape[2]) + 0.5)}
    system = {"crs_wkt": about["wkt"], "spatial_ref": about["wkt"]} if about["wkt"] else {}
    coords["spatial_ref"] = (), 0, {**system, "GeoTransform": " ".join(map(str, about["transform"]))}
    attrs = {"crs": f"EPSG:{about['epsg']}"} if "epsg" in about else {}
    if "nodata" in about:
        attrs["_FillValue"] = data.dtype.type(about["nodata"])
    array = xarray.DataArray(data, coords, ("band", "y", "x"), attrs=attrs).rename(None)
    array.encoding["grid_mapping"] = "spatial_ref"
    return array
