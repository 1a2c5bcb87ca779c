"""Rows as pandas and GeoPandas frames, and as charts."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rasterbook._engine import engine, without_gaps

if TYPE_CHECKING:
    import geopandas
    import pandas


def frame_of(rows: list[dict[str, Any]]) -> pandas.DataFrame:
    """A column with no value at all is one of NaN."""
    import pandas

    frame = pandas.DataFrame(rows, index=range(len(rows)))
    return frame.astype({name: float for name in frame.columns if frame[name].isna().all()})


def geo_frame_of(features: Any, frame: pandas.DataFrame | None = None) -> geopandas.GeoDataFrame:
    """The features with their own fields, or with a frame that has their rows in order, once or for each date."""
    try:
        import geopandas
        from shapely.geometry import shape
    except ImportError as error:
        raise ImportError("This needs GeoPandas: pip install geopandas") from error
    found = engine.call("ownGeoJson", features)
    geometries = [one["geometry"] and shape(one["geometry"]) for one in found["features"]]
    if frame is None:
        frame = frame_of([one["properties"] for one in found["features"]])
    repeats = len(frame) // max(1, len(geometries))
    return geopandas.GeoDataFrame(frame, geometry=geometries * repeats, crs=found["crs"])


def with_index_of(features: Any, table: pandas.DataFrame, *, one_each: bool) -> pandas.DataFrame:
    """GeoPandas hands its index over as texts, in `id`. A table with a row for each feature takes the index itself."""
    if not (hasattr(features, "index") and hasattr(features, "crs")):
        return table
    is_index = "id" in table.columns and "id" not in getattr(features, "columns", ())
    if one_each and len(table) == len(features):
        return table.drop(columns=["id"] if is_index else []).set_axis(features.index)
    if is_index:
        table["id"] = table["id"].map({str(label): label for label in features.index}.get)
    return table


class Chart:
    """Shows in a notebook. `svg` is its text."""

    def __init__(self, data: Any, options: dict[str, Any]) -> None:
        if hasattr(data, "columns"):
            # A series' dates may have been made its index.
            data = data.reset_index() if any(data.index.names) else data
            data = data.drop(columns="geometry", errors="ignore").to_dict("records")
        self.svg = str(engine.call("chart", {"data": without_gaps(data), "options": options}))

    def write(self, name: str | os.PathLike[str]) -> None:
        """Saves the SVG."""
        Path(name).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


class Histogram(list[dict[str, Any]]):
    """Per band, the edges and counts. A notebook shows it as a chart."""

    def _repr_svg_(self) -> str:
        return Chart(self, {}).svg
