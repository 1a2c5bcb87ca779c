"""A chain's values as a NumPy array."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rasterbook._engine import engine


def paste(values: NDArray[Any], tile: dict[str, int], payload: bytes) -> None:
    rows, columns = slice(tile["y"], tile["y"] + tile["height"]), slice(tile["x"], tile["x"] + tile["width"])
    values[:, rows, columns] = np.frombuffer(payload, values.dtype).reshape(-1, tile["height"], tile["width"])


def whole_array(wanted: dict[str, Any], masked: bool) -> NDArray[Any]:
    about: dict[str, Any] = {}
    values: NDArray[Any] = np.empty(0)

    def hear(piece: dict[str, Any], payload: bytes) -> None:
        nonlocal about, values
        if "bands" in piece:
            about, values = piece, np.empty((len(piece["bands"]), piece["height"], piece["width"]), piece["type"])
        else:
            paste(values, piece, payload)

    engine.call("readArray", wanted, on_piece=hear)
    if not masked:
        return values
    nodata = values.dtype.type(about["nodata"]) if "nodata" in about else np.nan
    return np.ma.masked_array(values, np.isnan(values) | (values == nodata))
