"""EPSG's and ESRI's CRSs in each spelling, with points where PROJ puts them when it reads that spelling.

It prints a line of JSON for every n-th CRS, where n is the first argument, or for those that the arguments name.
"""

import base64
import json
import math
import re
import sys

from osgeo import gdal, osr

gdal.UseExceptions()
osr.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
gdal.SetConfigOption("GDAL_PAM_ENABLED", "NO")
FILE = "/vsimem/crs.tif"
SHARES = [(0.55, 0.55), (0.1, 0.1), (0.9, 0.15), (0.15, 0.9), (0.85, 0.85)]


def parse(text):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(text)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


WGS84 = parse("EPSG:4326")


def moved(source, target, points):
    mapping = osr.CoordinateTransformation(source, target)
    return [point[:2] for point in mapping.TransformPoints(points)]


def points_in(crs):
    """Across its area of use, those that PROJ can take there and back."""
    area = crs.GetAreaOfUse()
    west, south = area.west_lon_degree, area.south_lat_degree
    width, height = (area.east_lon_degree - west) % 360 or 360, area.north_lat_degree - south
    places = [((west + u * width + 180) % 360 - 180, south + v * height) for u, v in SHARES]
    points = moved(WGS84, crs, places)
    back = moved(crs, WGS84, points)
    return [
        (*point, *place)
        for point, place, again in zip(points, places, back, strict=True)
        if math.dist(place, again) < 1e-5
    ]


def text(spelt):
    return {"text": spelt}, parse(spelt)


def tiff(crs, flavour):
    image = gdal.GetDriverByName("GTiff").Create(FILE, 1, 1, options=[f"GEOTIFF_KEYS_FLAVOR={flavour}"])
    image.SetSpatialRef(crs)
    image = None
    image = gdal.Open(FILE)
    file = gdal.VSIFOpenL(FILE, "rb")
    content = gdal.VSIFReadL(1, 2**16, file)
    gdal.VSIFCloseL(file)
    return {"tiff": base64.b64encode(content).decode()}, image.GetSpatialRef().Clone()


def nameless(crs):
    wkt = re.sub(r",AUTHORITY\[.*?\]", "", crs.ExportToWkt(["FORMAT=WKT1"]))
    return parse(re.sub(r'^PROJCS\["[^"]*"', 'PROJCS["unnamed"', wkt))


def spellings_of(code):
    crs = parse(code)
    points = points_in(crs) if 6.3e6 < crs.GetSemiMajor() < 6.45e6 else []
    ways = {
        "code": lambda: ({"text": code}, crs),
        "GeoTIFF": lambda: tiff(crs, "STANDARD"),
        "GeoTIFF, ESRI_PE": lambda: tiff(crs, "ESRI_PE"),
        "GeoTIFF, user-defined": lambda: tiff(nameless(crs), "STANDARD"),
        "WKT1": lambda: text(crs.ExportToWkt(["FORMAT=WKT1"])),
        "ESRI WKT": lambda: text(crs.ExportToWkt(["FORMAT=WKT1_ESRI"])),
        "WKT2": lambda: text(crs.ExportToWkt(["FORMAT=WKT2_2019"])),
        "PROJ string": lambda: text(crs.ExportToProj4()),
    }
    for name, way in ways.items() if points else []:
        try:
            given, read = way()
            places = [point[2:] for point in points]
            own = (
                points
                if read.IsSame(crs)
                else [(*a, *b) for a, b in zip(moved(WGS84, read, places), places, strict=True)]
            )
        except (AttributeError, RuntimeError, TypeError):
            continue
        if all(math.isfinite(sum(point)) for point in own):
            yield {"code": code, "spelling": name, **given, "points": own}


def main(*wanted):
    kinds = (osr.OSR_CRS_TYPE_GEOGRAPHIC_2D, osr.OSR_CRS_TYPE_PROJECTED)
    if wanted[0].isdigit():
        listed = [one for name in ("EPSG", "ESRI") for one in osr.GetCRSInfoListFromDatabase(name) if one.type in kinds]
        wanted = [*[f"{one.auth_name}:{one.code}" for one in listed][:: int(wanted[0])], *wanted[1:]]
    for code in wanted:
        try:
            for case in spellings_of(code):
                print(json.dumps(case), flush=True)
        except (AttributeError, RuntimeError, TypeError):
            continue  # PROJ cannot use it either.


if __name__ == "__main__":
    main(*sys.argv[1:])
