"""Makes random rasters with GDAL, and tells how results differ from GDAL's. The first argument names the task."""

import json
import random
import sys

import numpy as np
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")

TYPES = ["u1", "u1", "u2", "i2", "u4", "i4", "f4", "f4", "f8", "i8"]
# A CRS, and a longitude and latitude in it.
PLACES = [
    ("EPSG:32631", 2.1, 43.6),
    ("EPSG:32760", 179.99, -17),
    ("EPSG:4326", -71.3, 42.2),
    ("EPSG:3857", 20, 50),
    ("EPSG:3395", 10, 60),
    ("EPSG:2154", 1.4, 43.6),
    ("EPSG:3035", 14, 48),
    ("EPSG:3413", -45, 72),
    ("EPSG:3031", 100, -75),
    ("EPSG:5070", -100, 40),
    ("EPSG:2263", -73.9, 40.7),
    ("EPSG:2193", 174.8, -41.3),
    ("EPSG:6933", 30, -10),
    ("ESRI:54009", 15, 5),
    ("ESRI:102003", -90, 35),
    ("+proj=sinu +R=6371007.181", 25, 45),
    ("+proj=laea +lat_0=5 +lon_0=20 +datum=WGS84 +units=ft", 22, 3),
]


def system(text):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(text)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def values_of(dice, noise, shape, kind):
    if kind[0] == "f":
        return (noise.normal(size=shape) * dice.choice([1, 1e4])).astype(kind)
    limits = np.iinfo("i4" if kind == "i8" else kind)
    low, high = dice.choice([(limits.min, limits.max), (0, 3), (0, 120)])
    return noise.integers(low, high, shape, endpoint=True).astype(kind)


def gaps_in(dice, noise, shape):
    """Scattered pixels, a corner, both or neither."""
    gaps = noise.random(shape) < dice.choice([0, 0.02, 0.4])
    gaps[: dice.choice([0, shape[0] // 2]), : dice.choice([shape[1] // 3, shape[1]])] = True
    return gaps


def nodata_for(dice, kind):
    if kind[0] == "f":
        return dice.choice([float("nan"), -9999, 0, -9999.9, float(np.finfo("f4").min), float("-inf")])
    limits = np.iinfo("i4" if kind == "i8" else kind)
    return int(dice.choice([0, 1, limits.min, limits.max]))


def layout_for(dice, kind):
    options = {"COMPRESS": dice.choice(["NONE", "DEFLATE", "LZW", "ZSTD", "PACKBITS"])}
    if options["COMPRESS"] in ("DEFLATE", "LZW", "ZSTD"):
        options["PREDICTOR"] = dice.choice([1, 3] if kind[0] == "f" else [1] if kind == "i8" else [1, 2])
    if dice.random() < 0.5:
        options.update(TILED="YES", BLOCKXSIZE=dice.choice([16, 96, 256, 512]), SPARSE_OK=dice.choice(["YES", "NO"]))
    options["BLOCKYSIZE"] = dice.choice([16, 48, 256] if "TILED" in options else [1, 7, 64, 1000])
    options["INTERLEAVE"] = dice.choice(["PIXEL", "BAND"])
    options["BIGTIFF"] = dice.choice(["NO", "NO", "YES"])
    # GDAL 3.6 cannot read back its own big-endian floats with their predictor.
    options["ENDIANNESS"] = "LITTLE" if options.get("PREDICTOR") == 3 else dice.choice(["LITTLE", "BIG"])
    return options


def place(dice, image, path, spelling):
    text, longitude, latitude = dice.choice(PLACES)
    crs = system(text)
    x, y, _ = osr.CoordinateTransformation(system("EPSG:4326"), crs).TransformPoint(longitude, latitude)
    size = 3e-4 if crs.IsGeographic() else 30
    turn, down = dice.choice([(0, -1), (0, -1), (0, -1.5), (0, 1), (0.3, -1)])
    image.SetGeoTransform((x, size, turn * size, y, turn * size, down * size))
    if spelling in ("keys", "ESRI_PE"):
        image.SetSpatialRef(crs)
        image.SetMetadataItem("AREA_OR_POINT", dice.choice(["Area", "Area", "Point"]))
        return text, ""
    spelt = crs.ExportToProj4() if spelling == "PROJ" else crs.ExportToWkt([f"FORMAT={spelling}"])
    axes = ",".join(map(str, system(spelt).GetDataAxisToSRSAxisMapping()))
    return text, f'<SRS dataAxisToSRSAxisMapping="{axes}">{spelt}</SRS>'


def make_one(path, seed):
    dice, noise = random.Random(seed), np.random.default_rng(seed)
    kind, count = dice.choice(TYPES), dice.choice([1, 1, 2, 3, 4, 5])
    shape = [dice.choice([1, 17, 90, 256, 257, 300, 600]) for _ in "yx"]
    ways = ["none", "nodata", "nodata", "own nodata", "mask", "mask file", "own masks"]
    # GDAL 3.6 spoils a file of 64-bit integers that has nodata and also a mask or overviews.
    ways += ["mask and nodata"] * (kind != "i8")
    way = dice.choice(
        ways + ["alpha"] * 4 * (kind in ("u1", "u2") and count in (2, 4)) + ["NaN"] * 2 * (kind[0] == "f")
    )
    options = {
        **layout_for(dice, kind),
        "PHOTOMETRIC": dice.choice(["MINISBLACK", "RGB" if count > 2 else "MINISBLACK"]),
    }
    if way == "alpha":
        options.update(ALPHA="YES", PHOTOMETRIC="RGB" if count == 4 else "MINISBLACK")
    spelling = dice.choice(["keys", "keys", "ESRI_PE", "WKT1", "WKT1_ESRI", "WKT2", "PROJ"])
    if spelling == "ESRI_PE":
        options["GEOTIFF_KEYS_FLAVOR"] = spelling
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "NO" if way in ("mask file", "own masks") else "YES")
    code = gdal_array.NumericTypeCodeToGDALTypeCode(np.dtype(kind))
    image = gdal.GetDriverByName("GTiff").Create(
        path, *shape[::-1], count, code, [f"{k}={v}" for k, v in options.items()]
    )
    text, auxiliary = place(dice, image, path, spelling)
    shared, together = nodata_for(dice, kind), gaps_in(dice, noise, shape) if dice.random() < 0.3 else None
    planned = []
    for number in range(1, count + 1):
        band, values = image.GetRasterBand(number), values_of(dice, noise, shape, kind)
        gaps = gaps_in(dice, noise, shape) if together is None else together
        nodata = nodata_for(dice, kind) if way == "own nodata" else float("nan") if way == "NaN" else shared
        if "nodata" in way or way == "NaN":
            values[gaps] = nodata
        if way == "own nodata":
            stored = float(np.array(nodata).astype(kind)) if kind[0] == "f" else nodata
            auxiliary += f'<PAMRasterBand band="{number}"><NoDataValue>{stored!r}</NoDataValue></PAMRasterBand>'
        elif "nodata" in way:
            band.SetNoDataValue(nodata)
        elif way == "alpha" and number == count:
            values = np.where(gaps, 0, np.iinfo(kind).max).astype(kind)
        if way == "own masks" or (way.startswith("mask") and number == 1):
            band.CreateMaskBand(0 if way == "own masks" else gdal.GMF_PER_DATASET)
            band.GetMaskBand().WriteArray(255 * ~gaps_in(dice, noise, shape))
        planned.append(values)
    for number, values in enumerate(planned, 1):
        image.GetRasterBand(number).WriteArray(values)
    band = image = None
    if dice.random() < 0.3 and kind != "i8":
        gdal.Open(path, gdal.GA_Update).BuildOverviews("NEAREST", [2, 4])
    if auxiliary:
        with open(f"{path}.aux.xml", "w") as sidecar:
            sidecar.write(f"<PAMDataset>{auxiliary}</PAMDataset>")
    return f"{count} × {kind} of {shape}, {way}, {text} as {spelling}, {options}"


def make_grids(path, seed):
    """Two grids to warp onto, round a pixel of the image: in another CRS, and in its own. Neither takes an overview."""
    dice, image = random.Random(seed), gdal.Open(path)
    own, transform = image.GetSpatialRef(), image.GetGeoTransform()
    x, y = gdal.ApplyGeoTransform(transform, dice.random() * image.RasterXSize, dice.random() * image.RasterYSize)
    other = system(dice.choice(["EPSG:3857", "EPSG:4326"]))
    moved = osr.CoordinateTransformation(own, other).TransformPoint(x, y)[:2]
    for end, crs, (east, north), size in [
        ("near", other, moved, 6e-5 if other.IsGeographic() else 7),
        ("fine", own, (x, y), 0.73 * transform[1]),
    ]:
        grid = gdal.GetDriverByName("GTiff").Create(path.replace(".tif", f"-{end}-grid.tif"), 270, 60)
        grid.SetGeoTransform((east - 135 * size, size, 0, north + 30 * size, 0, -size))
        grid.SetSpatialRef(crs)


def planes(image):
    """Each band as doubles, with NaN where it is invalid."""
    bands = [image.GetRasterBand(i + 1) for i in range(image.RasterCount)]
    return np.array(
        [np.where(band.GetMaskBand().ReadAsArray() > 0, band.ReadAsArray(), np.nan) for band in bands], "f8"
    )


def statistics(plane):
    values = plane[np.isfinite(plane)]
    figures = {name: getattr(values, name)() for name in ("min", "max", "mean", "std") if values.size}
    return {"count": values.size, **figures}


def make(folder, first, count):
    cases = []
    for seed in range(int(first), int(first) + int(count)):
        path = f"{folder}/{seed}.tif"
        about = make_one(path, seed)
        make_grids(path, seed)
        cases.append({"seed": seed, "about": about, "stats": [statistics(one) for one in planes(gdal.Open(path))]})
    return cases


def positions(source, other):
    """The column and row in `source` of the centre of each pixel of `other`."""
    rows, columns = np.mgrid[: other.RasterYSize, : other.RasterXSize] + 0.5
    found, _ = gdal.Transformer(source, other, []).TransformPoints(1, np.c_[columns.ravel(), rows.ravel()].tolist())
    return np.array(found)[:, :2].T.reshape(2, *rows.shape)


def unequal(one, other, tolerance=0):
    with np.errstate(invalid="ignore"):
        return ~((np.abs(one - other) <= tolerance) | (one == other) | (np.isnan(one) & np.isnan(other)))


def copy_faults(source, copy):
    if (source.RasterXSize, source.RasterYSize) != (copy.RasterXSize, copy.RasterYSize):
        return {"size": 1}
    corners = [(0, 0), (source.RasterXSize, source.RasterYSize)]
    found, _ = gdal.Transformer(source, copy, []).TransformPoints(0, corners)
    moved = np.abs(np.array(found)[:, :2] - corners) > 1e-3
    return {"pixels": int(unequal(planes(source), planes(copy)).sum()), "corners": int(moved.sum())}


def warp_faults(source, warped, method):
    """GDAL warps each band by itself. Pixels that lie within 1/8 of an edge may be taken from either side."""
    own, given = planes(warped), planes(source)
    sure = (np.abs(positions(source, warped) % 1 - 0.5) < 0.375).all(axis=0)
    wrong = 0
    for number, (plane, result) in enumerate(zip(given, own, strict=True), 1):
        band = gdal_array.OpenArray(plane, source)
        band.GetRasterBand(1).SetNoDataValue(np.nan)
        target = gdal_array.OpenArray(np.full(result.shape, np.nan), warped)
        target.GetRasterBand(1).SetNoDataValue(np.nan)
        gdal.Warp(target, band, resampleAlg=method, errorThreshold=0, warpOptions=["XSCALE=1", "YSCALE=1"])
        tolerance = 0 if method == "near" else 2e-3 * np.nanmax(np.abs(plane), initial=1)
        expected = target.ReadAsArray()
        # An alpha band marks its own gaps with 0.
        if number == source.RasterCount and warped.GetRasterBand(1).GetMaskFlags() & gdal.GMF_ALPHA:
            expected = np.nan_to_num(expected)
        wrong += int((unequal(expected, result, tolerance) & sure).sum())
    return {method: wrong}


def check(folder, *seeds):
    """For each seed, how many things are wrong in its copy and its warps."""
    faults = {}
    for seed in seeds:
        source, copy, near, bilinear = (
            gdal.Open(f"{folder}/{seed}{end}.tif") for end in ("", "-copy", "-near", "-fine")
        )
        found = copy_faults(source, copy) | warp_faults(source, near, "near")
        # GDAL does not interpolate in an image of one row or column, and next to infinity it gives NaN.
        if min(source.RasterXSize, source.RasterYSize) > 1 and not np.isinf(planes(source)).any():
            found |= warp_faults(source, bilinear, "bilinear")
        faults[seed] = {name: count for name, count in found.items() if count}
    return faults


print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
