"""A chain as a lazy array. Each task runs the engine where it lands, and needs nothing from any other."""

from __future__ import annotations

import functools
import json
import os
import threading
from pathlib import Path
from typing import Any

import numpy as np

from rasterbook._engine import Engine, engine, plain
from rasterbook._errors import InputError
from rasterbook._values import read_rect

try:
    import dask.array
    import dask.base
    import xarray
except ImportError as error:
    raise ImportError("to_xarray needs Dask and xarray: pip install 'rasterbook[dask]'") from error

_finding = threading.Lock()


@functools.lru_cache(maxsize=4)
def _engine_after(history: str) -> Engine:
    return Engine(json.loads(history))


def _read_chunk(wanted: str, history: str, block_info: Any = None) -> Any:
    (_, count), (top, bottom), (left, right) = block_info[None]["array-location"]
    with _finding:
        own = _engine_after(history)
    rect = {"x": left, "y": top, "width": right - left, "height": bottom - top}
    return read_rect(own, json.loads(wanted), count, block_info[None]["dtype"], rect)


def _history() -> str:
    """What gives another process this one's settings. Names are looked up where they are now."""
    settings = engine.call("configure", {})
    folder = engine.call("where")["folder"] or Path.cwd().as_uri()
    calls = [entry for entry in engine.history if entry[0] != "allow"]
    return json.dumps([*calls, ("configure", {**settings, "folder": folder}, os.getcwd())])


def lazy_array(wanted: dict[str, Any], chunks: int | tuple[int, int]) -> xarray.DataArray:
    sides = (chunks, chunks) if isinstance(chunks, int) else chunks
    if len(sides) != 2 or min(sides) < 1:
        raise InputError(
            f"to_xarray: chunks must be a side in pixels, or (rows, columns), not {chunks}.", "ArgumentError"
        )
    about = engine.call("describeArray", wanted)
    shape = len(about["bands"]), about["height"], about["width"]
    arguments = json.dumps({**plain(wanted), "settled": about["settled"]}), _history()
    data = dask.array.map_blocks(
        functools.partial(_read_chunk, *arguments),
        name=f"rasterbook-{dask.base.tokenize(arguments, about, sides)}",
        chunks=dask.array.core.normalize_chunks(-1 if about["whole"] else (-1, *sides), shape),
        dtype=about["type"],
        meta=np.empty((0, 0, 0), about["type"]),
    )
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
