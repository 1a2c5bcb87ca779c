"""The builder of collections."""

from __future__ import annotations

import datetime
import os
from typing import TYPE_CHECKING, Any

from typing_extensions import Self

from rasterbook._builder import Builder
from rasterbook._displays import MOST_ROWS, Scenes, of_scenes, under_code
from rasterbook._engine import engine
from rasterbook._process import ImageProcess
from rasterbook._vector import VectorLayer


class ImageCollection(Builder):
    """Picks scenes from a catalogue. Each call changes the object and returns it, unless it is frozen.

    The name is "S2", "DEM", the built-in "SAMPLE" or "SAMPLE_DEM", a collection's id, or a STAC document's address.
    """

    _kind = "collection"

    def __init__(self, name: str | os.PathLike[str]) -> None:
        super().__init__()
        self._path: list[list[Any]] = []
        self._add("ImageCollection", name)

    def _follow(self, *call: Any) -> Any:
        return engine.call("follow", {"path": [*self._path, call]})

    def _add(self, *call: Any) -> Self:
        self._follow(*call)
        changed = self._changing()
        changed._path = [*self._path, list(call)]
        return changed

    def _start(self, *call: Any) -> ImageProcess:
        chain = ImageProcess(self._follow(*call))
        return chain.freeze() if self._frozen else chain

    def __repr__(self) -> str:
        return "inter." + ".".join(f"{name}({', '.join(map(repr, args))})" for name, *args in self._path)

    def _repr_html_(self) -> str:
        def describe() -> str:
            # A server need not list more than is shown.
            limits = [args[0] for name, *args in self._path if name == "limit"]
            most = min([MOST_ROWS + 1, *limits[-1:]])
            scenes = engine.call("follow", {"path": [*self._path, ["limit", most], ["scenes"]]})
            return of_scenes(scenes, is_all=len(scenes) <= MOST_ROWS)

        return under_code(self, describe)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            raise self._lacking(name, {"chain": ImageProcess, "collection": ImageCollection})

    def filterOnGeoName(self, name: str) -> Self:
        """Keeps the scenes whose footprint touches a place, as `inter.search` finds it."""
        return self._add("filterOnGeoName", name)

    def filterOnDate(self, *days: int | str | datetime.date) -> Self:
        """Keeps the scenes of the first day to the last: as dates, in ISO form, or as year, month, day."""
        return self._add("filterOnDate", *days)

    def filterOnGeometry(self, features: Any) -> Self:
        """Keeps the scenes whose footprint touches one of some features."""
        return self._add("filterOnGeometry", VectorLayer(features))

    def filterOnMonth(self, first: int, last: int | None = None) -> Self:
        """Keeps the scenes from one month to another of any year, both included. From 11 to 2 is the winter."""
        return self._add("filterOnMonth", first, last)

    def filterOnDayOfYear(self, first: int, last: int | None = None) -> Self:
        """The same by the day of the year, from 1."""
        return self._add("filterOnDayOfYear", first, last)

    def filterOn(self, field: str, comparison: str, value: str | float | bool | datetime.date) -> Self:
        """The field is "cloudcover", "date", "id", "jrc_filepath" or a STAC property. A scene without it is dropped."""
        return self._add("filterOn", field, comparison, value)

    def sort(self, field: str, ascending: bool = True) -> Self:
        """In a mosaic, the first valid pixel in this order wins."""
        return self._add("sort", field, ascending)

    def limit(self, count: int) -> Self:
        """Keeps the first scenes. It applies after `sort`, whichever is called first."""
        return self._add("limit", count)

    def maskClouds(self) -> Self:
        """Leaves out of each scene what its SCL or QA_PIXEL band calls cloud, shadow, cirrus or defective."""
        return self._add("maskClouds")

    def count(self) -> int:
        """The number of scenes that are kept, which is also its `len`."""
        return int(self._follow("count"))

    __len__ = count

    def __bool__(self) -> bool:
        """A test such as `if collection` asks no catalogue."""
        return True

    def scenes(self) -> list[dict[str, Any]]:
        """The scenes that are kept, in order."""
        return Scenes(self._follow("scenes"))

    def process(self) -> ImageProcess:
        """Starts a chain on the mosaic of the scenes."""
        return self._start("process")

    def composite(self, method: str) -> ImageProcess:
        """Starts a chain on the "median", "mean", "min", "max", "count", "p90" or "trend" at each pixel."""
        return self._start("composite", method)

    def median(self) -> ImageProcess:
        """Starts a chain on the median of the scenes at each pixel."""
        return self.composite("median")

    def mean(self) -> ImageProcess:
        """Starts a chain on the mean of the scenes at each pixel."""
        return self.composite("mean")

    def min(self) -> ImageProcess:
        """Starts a chain on the least value of the scenes at each pixel."""
        return self.composite("min")

    def max(self) -> ImageProcess:
        """Starts a chain on the greatest value of the scenes at each pixel."""
        return self.composite("max")

    filter_on_geo_name = filterOnGeoName
    filter_on_date = filterOnDate
    filter_on_geometry = filterOnGeometry
    filter_on_month = filterOnMonth
    filter_on_day_of_year = filterOnDayOfYear
    filter_on = filterOn
    mask_clouds = maskClouds
