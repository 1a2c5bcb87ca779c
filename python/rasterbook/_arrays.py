"""Reads what `fromArray` is given: the values, and where they lie."""

from __future__ import annotations

import html
import math
from pathlib import Path
from typing import Any

import numpy as np

from rasterbook._engine import warn
from rasterbook._errors import InputError
from rasterbook._stored import Form, store

AXES = [("y", "x"), ("lat", "lon"), ("latitude", "longitude")]
# A name, a scale and an offset.
Band = tuple[str, float, float]


def _refuse(message: str) -> InputError:
    return InputError(f"fromArray: {message}.", "ArgumentError")


def _edge_and_step(name: str, centres: Any, stated: float) -> tuple[float, float]:
    """A slice keeps the transform of the whole, so that tells only the step, and only where the coordinates cannot."""
    values = np.asarray(centres, dtype=float)
    if len(values) < 2 and not stated:
        raise _refuse(f"one {name} does not tell the size of a pixel. Pass a transform")
    step = (values[-1] - values[0]) / (len(values) - 1) if len(values) > 1 else stated
    if step == 0 or not np.allclose(values, values[0] + step * np.arange(len(values)), rtol=0, atol=abs(step) / 20):
        raise _refuse(f"the coordinates {name} are not evenly spaced")
    return values[0] - step / 2, step


def _turned(array: Any, axes: tuple[str, str], stated: list[float]) -> list[float]:
    """On a rotated grid, rioxarray gives each pixel's centre."""
    terms = []
    for name, (_, across, down) in (("xc", stated[:3]), ("yc", stated[3:])):
        centres = array[name].transpose(*axes)[:2, :2].values
        across = centres[0, 1] - centres[0, 0] if centres.shape[1] > 1 else across
        down = centres[1, 0] - centres[0, 0] if centres.shape[0] > 1 else down
        terms += [centres[0, 0] - (across + down) / 2, across, down]
    return terms


def _check_order(transform: Any) -> None:
    """Refuses numbers that make far squarer pixels in rasterio's order than in GDAL's."""
    if transform is None or hasattr(transform, "to_gdal"):
        return

    def squareness(a: float, b: float, d: float, e: float) -> float:
        return 2 * abs(a * e - b * d) / (a * a + b * b + d * d + e * e or 1)

    t = [float(term) for term in transform]
    if t[6:] == [0, 0, 1] or (
        len(t) == 6 and squareness(t[1], t[2], t[4], t[5]) < squareness(t[0], t[1], t[3], t[4]) / 100
    ):
        raise _refuse(
            f"the transform {t} is in rasterio's order (width, 0, left, 0, -height, top), and numbers are taken in "
            "GDAL's (left, width, 0, top, 0, -height). Pass the Affine itself, or its to_gdal()"
        )


def _codings(attrs: Any, count: int) -> list[tuple[float, float]]:
    """Each band's scale and offset. rioxarray lists them where they differ, and a pick of bands keeps that list."""
    scales, offsets = (
        attrs.get(each, [attrs.get(one, usual)] * count)
        for each, one, usual in (("scales", "scale_factor", 1), ("offsets", "add_offset", 0))
    )
    if len(scales) != count or len(offsets) != count:
        warn(f"fromArray: the attributes scales and offsets are not for its {count} bands, and are not used.")
        return [(1, 0)] * count
    return [(float(scale), float(offset)) for scale, offset in zip(scales, offsets, strict=True)]


def _from_xarray(array: Any, transform: Any, crs: Any, nodata: Any) -> tuple[Any, Any, Any, Any, list[Band]]:
    codings = None
    if hasattr(array, "data_vars"):
        variables = [name for name, variable in array.data_vars.items() if variable.ndim >= 2]
        codings = [_codings(array[name].attrs, 1)[0] for name in variables]
        others = {name: array[name] for name in array.data_vars if name not in variables}
        array = (
            array[variables]
            .to_array("band")
            .assign_coords(others)
            .assign_attrs(array[variables[0]].attrs, **array.attrs)
        )
    # Picking one row or column by its number leaves its coordinate, but not its axis.
    for pair in AXES:
        picked = [name for name in pair if name in array.coords and array[name].ndim == 0]
        if len(picked) + len(set(pair) & set(array.dims)) == 2:
            array = array.expand_dims(picked)
    if array.ndim < 2:
        raise _refuse(f"an image has 2 or 3 axes, not {array.dims}")
    y, x = next((pair for pair in AXES if set(pair) <= set(array.dims)), array.dims[-2:])
    array = array.squeeze(
        [name for name in array.dims if name not in (y, x) and array.sizes[name] == 1][: max(0, array.ndim - 3)]
    ).transpose(..., y, x)
    mapping: dict[str, str] = next(
        (coord.attrs for coord in array.coords.values() if {"crs_wkt", "spatial_ref"} & set(coord.attrs)), {}
    )
    stated = [float(term) for term in mapping.get("GeoTransform", "").split()]
    if transform is None and x in array.coords and y in array.coords:
        steps = (stated[1], stated[5]) if stated else (0, 0)
        (left, across), (top, down) = _edge_and_step(x, array[x], steps[0]), _edge_and_step(y, array[y], steps[1])
        transform = left, across, 0, top, 0, down
    elif transform is None and stated:
        transform = _turned(array, (y, x), stated) if {"xc", "yc"} <= set(array.coords) else stated
    crs = (
        crs
        or mapping.get("crs_wkt")
        or mapping.get("spatial_ref")
        or array.attrs.get("crs")
        or (4326 if (y, x) in AXES[1:] else None)
    )
    labels = array[array.dims[0]].values if array.ndim == 3 else [array.name]
    names = [str(label) if isinstance(label, str) else "" for label in labels]
    return (
        array.data,
        transform,
        crs,
        array.attrs.get("_FillValue", array.attrs.get("nodata")) if nodata is None else nodata,
        [(name, *coding) for name, coding in zip(names, codings or _codings(array.attrs, len(names)), strict=True)],
    )


def _position(transform: Any, crs: Any, nodata: float | None, bands: list[Band]) -> str:
    """As GDAL's auxiliary metadata."""
    terms = transform.to_gdal() if hasattr(transform, "to_gdal") else transform
    if terms is not None and len(terms) != 6:
        raise _refuse("the transform must be six numbers in GDAL's order, or an Affine")
    if terms is None and crs is not None:
        raise _refuse("a CRS needs a transform too")
    lines = [] if terms is None else [f"<GeoTransform>{', '.join(repr(float(term)) for term in terms)}</GeoTransform>"]
    if crs is not None:
        lines.append(f"<SRS>{html.escape(crs.to_wkt() if hasattr(crs, 'to_wkt') else str(crs), quote=False)}</SRS>")
    fill = "" if nodata is None else f"<NoDataValue>{float(nodata)!r}</NoDataValue>"
    for number, (name, scale, offset) in enumerate(bands, 1):
        coding = "" if (scale, offset) == (1, 0) else f"<Scale>{scale!r}</Scale><Offset>{offset!r}</Offset>"
        description = f"<Description>{html.escape(name, quote=False)}</Description>"
        lines.append(f'<PAMRasterBand band="{number}">{description}{fill}{coding}</PAMRasterBand>')
    return "\n".join(["<PAMDataset>", *lines, "</PAMDataset>"])


def save(array: Any, transform: Any, crs: Any, nodata: float | None) -> Path:
    known: list[Band] = []
    _check_order(transform)
    if hasattr(array, "coords"):
        array, transform, crs, nodata, known = _from_xarray(array, transform, crs, nodata)
    elif not hasattr(array, "shape"):
        array = np.asarray(array)
    if not known and array.ndim == 3 and array.shape[2] in (3, 4) and array.shape[0] > 4:
        array = array.transpose(2, 0, 1)
    if array.ndim not in (2, 3) or 0 in array.shape or array.dtype.kind not in "buif":
        raise _refuse(f"an image has 2 or 3 axes of reals, not {array.shape} of {array.dtype}")
    if math.isnan(sum(array.shape)):
        raise _refuse("the shape of this Dask array is not known. Call its compute_chunk_sizes() first")
    bands = array if array.ndim == 3 else array[None]
    may_have_gaps = np.ma.isMaskedArray(bands._meta) if hasattr(bands, "dask") else np.ma.is_masked(bands)
    needs_nan = may_have_gaps and nodata is None
    kind = np.promote_types(bands.dtype, np.float32 if needs_nan or bands.dtype.kind == "f" else bands.dtype)
    position = _position(transform, crs, nodata, known or [("", 1, 0)] * len(bands)).encode()
    return store(bands, Form(tuple(map(int, bands.shape)), kind.str, math.nan if nodata is None else nodata, position))
