"""Rasterbook: remote-sensing chains that compute live on a map in Jupyter, and in Node for files and arrays."""

import importlib.metadata

from rasterbook import inter, otbApplication
from rasterbook._collection import ImageCollection
from rasterbook._errors import RasterbookError, RasterbookWarning
from rasterbook._map import Map
from rasterbook._process import ImageProcess, Layer
from rasterbook._vector import VectorLayer

try:
    __version__ = importlib.metadata.version("rasterbook")
except importlib.metadata.PackageNotFoundError:
    __version__ = "0+unknown"

__all__ = [
    "ImageCollection",
    "ImageProcess",
    "Layer",
    "Map",
    "RasterbookError",
    "RasterbookWarning",
    "VectorLayer",
    "inter",
    "otbApplication",
]
