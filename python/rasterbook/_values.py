"""A chain's values as a NumPy array."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rasterbook._engine import Engine, engine


def read_rect(own: Engine, wanted: dict[str, Any], count: int, kind: Any, rect: dict[str, int]) -> NDArray[Any]:
    """`wanted` has what `describeArray` has settled."""
    values = np.empty((count, rect["height"], rect["width"]), kind)

    def paste(tile: dict[str, int], payload: bytes) -> None:
        rows, columns = slice(tile["y"], tile["y"] + tile["height"]), slice(tile["x"], tile["x"] + tile["width"])
        values[:, rows, columns] = np.frombuffer(payload, kind).reshape(count, tile["height"], tile["width"])

    own.call("readArray", {**wanted, "rect": rect}, on_piece=paste)
    return values


def whole_array(wanted: dict[str, Any], masked: bool) -> NDArray[Any]:
    about = engine.call("describeArray", wanted)
    rect = {"x": 0, "y": 0, "width": about["width"], "height": about["height"]}
    values = read_rect(engine, {**wanted, "settled": about["settled"]}, len(about["bands"]), about["type"], rect)
    if not masked:
        return values
    nodata = values.dtype.type(about["nodata"]) if "nodata" in about else np.nan
    return np.ma.masked_array(values, np.isnan(values) | (values == nodata))
