"""Where a map of a given size looks. Python works this out itself, so that no cell waits for the browser."""

import math
from collections.abc import Sequence

from rasterbook._chain import Extent

MAX_ZOOM = 22
MAX_LATITUDE = math.degrees(math.atan(math.sinh(math.pi)))


def _to_pixel(latitude: float, longitude: float, zoom: int) -> tuple[float, float]:
    north = math.asinh(math.tan(math.radians(max(-MAX_LATITUDE, min(MAX_LATITUDE, latitude)))))
    return 256 * 2**zoom * (0.5 + longitude / 360), 256 * 2**zoom * (0.5 - north / math.tau)


def _to_place(x: float, y: float, zoom: int) -> tuple[float, float]:
    side = 256 * 2**zoom
    return math.degrees(math.atan(math.sinh((0.5 - y / side) * math.tau))), (x / side - 0.5) * 360


def extent_of(center: Sequence[float], zoom: int, size: Sequence[int]) -> Extent:
    """As in Leaflet, the view's corner lies on a whole pixel."""
    x, y = _to_pixel(center[0], center[1], zoom)
    left, top = math.floor(x - size[0] / 2 + 0.5), math.floor(y - size[1] / 2 + 0.5)
    return _to_place(left, top + size[1], zoom), _to_place(left + size[0], top, zoom)


def fit(extent: Extent, size: Sequence[int]) -> tuple[tuple[float, float], int]:
    """The centre and the highest zoom that show all of an extent."""
    (left, bottom), (right, top) = (_to_pixel(*corner, 0) for corner in extent)
    scale = min(size[0] / max(right - left, 1e-12), size[1] / max(bottom - top, 1e-12))
    zoom = max(0, min(MAX_ZOOM, math.floor(math.log2(scale) + 1e-6)))
    return _to_place((left + right) / 2, (top + bottom) / 2, 0), zoom
