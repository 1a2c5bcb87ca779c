"""Makes public/sample/season: a simulated year over a few fields of the Landsat sample, and those fields.

The outlines are segments of that scene. Their crops, calendars and clouds are invented.
Needs GDAL's Python bindings, NumPy and a build. Run it after sample.py: python3 src/build/season.py
"""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, ogr, osr
from sample import SAMPLE, Json, write_cog, write_json

FOLDER = SAMPLE / "season"
COMMAND = ["node", str(SAMPLE.parents[1] / "dist" / "node" / "cli.js")]
# Column, row, width and height in the Landsat sample.
WINDOW = (830, 400, 216, 144)
# The NDVI of each crop in the middle of each month.
CALENDARS = {
    "forest": [0.86, 0.87, 0.86, 0.85, 0.83, 0.80, 0.78, 0.77, 0.79, 0.82, 0.84, 0.86],
    "soy, then maize": [0.80, 0.30, 0.48, 0.78, 0.80, 0.58, 0.30, 0.22, 0.20, 0.38, 0.76, 0.88],
    "soy, then wheat": [0.88, 0.62, 0.26, 0.20, 0.32, 0.66, 0.80, 0.68, 0.32, 0.22, 0.48, 0.82],
    "pasture": [0.66, 0.68, 0.66, 0.60, 0.54, 0.47, 0.42, 0.41, 0.48, 0.57, 0.62, 0.65],
}
CLOUDY_MONTHS = (2, 6, 10)
# Sentinel-2's classes.
VEGETATION, CLOUD = 4, 9


def segment(scratch: Path) -> tuple[Any, Any]:
    """The window's bands, and its labels."""
    bands = [str(SAMPLE / "landsat-8" / f"B{number}.tif") for number in (4, 3, 2)]
    image, crumbs, labels = (str(scratch / f"{name}.tif") for name in ("image", "crumbs", "labels"))
    gdal.Translate(image, gdal.BuildVRT("", bands, separate=True), srcWin=WINDOW)
    subprocess.run(
        [*COMMAND, "ConstrainedConnectivity", "-in", image, "-alpha", "14", "-omega", "110", "-out", crumbs], check=True
    )
    subprocess.run(
        [*COMMAND, "SmallRegionsMerging", "-in", image, "-inseg", crumbs, "-minsize", "120", "-out", labels], check=True
    )
    return gdal.Open(image), gdal.Open(labels)


def crop_of(red: float) -> str:
    return "forest" if red < 290 else "soy, then maize" if red < 400 else "pasture" if red < 480 else "soy, then wheat"


def write_fields(labels: Any, crops: dict[int, str]) -> None:
    """The most compact fields, each a little within its segment."""
    source = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = source.CreateLayer("", labels.GetSpatialRef())
    layer.CreateField(ogr.FieldDefn("label", ogr.OFTInteger))
    gdal.Polygonize(labels.GetRasterBand(1), None, layer, 0)
    shapes = [(one["label"], one.GetGeometryRef().Buffer(-50).Buffer(30).Simplify(35)) for one in layer]
    whole = [(label, shape) for label, shape in shapes if shape.GetGeometryName() == "POLYGON" and shape.Area() > 8e4]
    whole.sort(key=lambda pair: pair[1].Boundary().Length() ** 2 / pair[1].Area())
    degrees = osr.SpatialReference()
    degrees.SetFromUserInput("OGC:CRS84")
    features = []
    for number, (label, shape) in enumerate(sorted(whole[:24], key=lambda pair: pair[0]), 1):
        properties = {"name": f"Field {number}", "crop": crops[label], "hectares": round(shape.Area() / 1e4, 1)}
        shape.TransformTo(degrees)
        features.append(
            {
                "type": "Feature",
                "properties": properties,
                "geometry": json.loads(shape.ExportToJson(["COORDINATE_PRECISION=6"])),
            }
        )
    (FOLDER / "fields.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}) + "\n")


def write_month(month: int, ndvi: Any, transform: tuple[float, ...], random: np.random.Generator) -> Json:
    rows, columns = np.indices(ndvi.shape)
    cloud = np.zeros(ndvi.shape, bool)
    for row, column in random.uniform(0, 1, (9 if month in CLOUDY_MONTHS else 0, 2)) * ndvi.shape:
        cloud |= np.hypot(rows - row, (columns - column) / 1.5) < random.uniform(8, 22)
    total = 3000 + 900 * ndvi
    date = f"2020-{month:02}-15"
    assets = {}
    for name, sign in (("red", -1), ("nir", 1)):
        values = np.where(cloud, 6000, np.round(total * (1 + sign * ndvi) / 40) * 20).astype(np.uint16)
        assets[name] = write_cog(FOLDER / f"{date}-{name}.tif", values, transform, 32621, 0)
    assets["SCL"] = write_cog(
        FOLDER / f"{date}-scl.tif", np.where(cloud, CLOUD, VEGETATION).astype(np.uint16), transform, 32621, 0
    )
    geometry = gdal.Info(str(FOLDER / assets["red"]["href"]), format="json")["wgs84Extent"]
    properties = {"datetime": f"{date}T13:40:00Z", "eo:cloud_cover": round(100 * float(cloud.mean()), 1)}
    return {
        "type": "Feature",
        "stac_version": "1.0.0",
        "id": f"simulated-{date}",
        "geometry": geometry,
        "properties": properties,
        "assets": assets,
        "links": [],
    }


def main() -> None:
    gdal.UseExceptions()
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir()
    random = np.random.default_rng(2020)
    with tempfile.TemporaryDirectory() as scratch:
        image, segments = segment(Path(scratch))
        red, labels = image.GetRasterBand(1).ReadAsArray().astype(float), segments.ReadAsArray()
        means = {int(label): float(red[labels == label].mean()) for label in np.unique(labels)}
        write_fields(segments, {label: crop_of(mean) for label, mean in means.items()})
        ndvi = np.zeros((12, *red.shape))
        for label, mean in means.items():
            months = np.arange(12) + random.uniform(-0.5, 0.5)
            curve = np.interp(months, np.arange(12), CALENDARS[crop_of(mean)], period=12) * random.uniform(0.92, 1.02)
            ndvi[:, labels == label] = curve[:, None] + np.clip((mean - red[labels == label]) / 2500, -0.06, 0.06)
        items = [write_month(i + 1, values, image.GetGeoTransform(), random) for i, values in enumerate(ndvi)]
    write_json(FOLDER / "items.json", {"type": "FeatureCollection", "features": items})


if __name__ == "__main__":
    main()
