"""The starting points, as `inter` has them in JavaScript."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from types import EllipsisType
from typing import Any, Literal

from rasterbook._chain import Extent, to_extent
from rasterbook._collection import ImageCollection as ImageCollection
from rasterbook._engine import engine, given
from rasterbook._map import Map as Map
from rasterbook._map import refresh_maps
from rasterbook._model import Model
from rasterbook._process import ImageProcess, add_module_methods
from rasterbook._progress import progress
from rasterbook._tables import Chart
from rasterbook._vector import VectorLayer as VectorLayer


def _start(method: str, *arguments: Any) -> Any:
    return engine.call("follow", {"path": [[method, *arguments]]})


def loadLocalRaster(file: str | os.PathLike[str] | Any, nodata: float | EllipsisType | None = ...) -> ImageProcess:
    """Starts a chain on a file of the kernel's machine, a URL, or an array as `fromArray` takes it.

    Args:
        nodata: The value of invalid pixels, in place of what the file states. None clears that.
    """
    if hasattr(file, "shape") or hasattr(file, "data_vars"):
        return fromArray(file, nodata=None if nodata is ... else math.nan if nodata is None else nodata)
    return ImageProcess(_start("loadLocalRaster", file, {} if nodata is ... else {"nodata": nodata}))


def fromArray(
    array: Any, transform: Sequence[float] | Any = None, crs: str | int | Any = None, nodata: float | None = None
) -> ImageProcess:
    """Starts a chain on a copy of a NumPy array, or of an xarray DataArray or Dataset.

    Args:
        array: (rows, columns), (bands, rows, columns), or a picture's (rows, columns, 3 or 4).
        transform: Six numbers in GDAL's order, or an Affine. By default, from an xarray's coordinates.
        crs: An EPSG code, WKT, or an object with to_wkt(). By default, an xarray's own.
        nodata: The value of invalid pixels. NaN and masked values always are.
    """
    from rasterbook._arrays import save

    return ImageProcess(_start("loadLocalRaster", save(array, transform, crs, nodata)))


def fromJSON(json: str | Mapping[str, Any]) -> ImageProcess:
    """Reads what `toJSON()` gave in either language, as data or as text."""
    return ImageProcess(_start("fromJSON", json))


def chart(
    data: Any,
    *,
    x: str | None = None,
    y: str | Sequence[str] | None = None,
    type: Literal["line", "bar", "scatter"] | None = None,
    color: str | None = None,
    title: str | None = None,
    width: int | None = None,
    height: int | None = None,
) -> Chart:
    """Draws a DataFrame, a list of rows, or a histogram. `color` names the column whose values each get a line."""
    return Chart(data, given(x=x, y=y, type=type, color=color, title=title, width=width, height=height))


def saveModel(model: Mapping[str, Any], name: str | os.PathLike[str]) -> None:
    """Writes what `trainClassifier` gave, as JSON."""
    _start("saveModel", model, name)


def loadModel(name: str | os.PathLike[str]) -> Model:
    """From a path or a URL."""
    return Model(_start("loadModel", name))


def search(name: str) -> Extent:
    """The extent of the largest place of a name, such as "Toulouse" or "Toulouse, FR". Works offline."""
    return to_extent(_start("search", name))


def configure(settings: Mapping[str, Any] | None = None, /, **more: Any) -> None:
    """Changes the settings that are given: catalog, folder, offline, timeout, ram, workers, dem, geoid and so on."""
    engine.remember("configure", {**(settings or {}), **more})
    refresh_maps()


def use(*modules: str | os.PathLike[str]) -> list[dict[str, str]]:
    """Loads modules by a package's name, a path or an address. Their operators become methods of every chain."""
    loaded = engine.remember("use", [os.path.abspath(one) if isinstance(one, os.PathLike) else one for one in modules])
    add_module_methods()
    refresh_maps()
    return list(loaded)


def app(name: str, params: Mapping[str, Any] | None = None, /, **more: Any) -> dict[str, Any]:
    """Runs an application of the command line, with its keys less their dashes, and returns its results."""
    with progress(name) as hear:
        return dict(engine.call("app", {"name": name, "params": {**(params or {}), **more}}, on_progress=hear))


vector_layer = VectorLayer
image_collection = ImageCollection
load_local_raster = loadLocalRaster
from_array = fromArray
from_json = fromJSON
save_model = saveModel
load_model = loadModel


def __dir__() -> list[str]:
    """The interface, without what it is made with."""
    own = [name for name, value in globals().items() if getattr(value, "__module__", "") == __name__ and name[0] != "_"]
    return [*own, "ImageCollection", "Map", "VectorLayer", "image_collection", "vector_layer"]
