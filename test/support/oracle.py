"""What GDAL makes of files and CRSs, as JSON. The first argument names the question."""

import json
import sys

import numpy as np
from osgeo import gdal, ogr, osr

gdal.PushErrorHandler("CPLQuietErrorHandler")
LONLAT = "+proj=longlat +datum=WGS84"


def corners(image):
    """The longitude and latitude of the four corners, or None if GDAL cannot tell them."""
    placed = image.GetGCPCount() >= 3 or image.GetSpatialRef() is not None
    try:
        transformer = gdal.Transformer(image, None, [f"DST_SRS={LONLAT}"]) if placed else None
        points = [(x, y) for y in (0, image.RasterYSize) for x in (0, image.RasterXSize)]
        found, success = transformer.TransformPoints(0, points)
    except (AttributeError, TypeError, ValueError):
        return None
    return [point[:2] for point in found] if all(success) and all(abs(point[1]) <= 91 for point in found) else None


def compare(source, copy):
    """How a copy differs from its source, band by band and strip by strip."""
    a, b = gdal.Open(source), gdal.Open(copy)
    result = {
        "size": [a.RasterXSize, a.RasterYSize, a.RasterCount],
        "worst": 0,
        "masked": 0,
        "valid": [0] * a.RasterCount,
        "corners": corners(a),
    }
    result["copySize"] = [b.RasterXSize, b.RasterYSize, b.RasterCount]
    result["copyCorners"] = corners(b)
    result["sameTransform"] = bool(np.allclose(a.GetGeoTransform(), b.GetGeoTransform(), rtol=1e-12, atol=1e-9))
    for top in range(0, a.RasterYSize if result["size"] == result["copySize"] else 0, 512):
        window = (0, top, a.RasterXSize, min(512, a.RasterYSize - top))
        for number in range(1, a.RasterCount + 1):
            bands = [image.GetRasterBand(number) for image in (a, b)]
            one, other = (band.ReadAsArray(*window).astype(np.float64) for band in bands)
            unequal = (one != other) & ~(np.isnan(one) & np.isnan(other))
            gaps = np.nan_to_num(np.abs(one[unequal] - other[unequal]), nan=1e30, posinf=1e30)
            result["worst"] = max(result["worst"], float(gaps.max(initial=0)))
            masks = [(band.GetMaskBand().ReadAsArray(*window) > 0) & ~np.isnan(one) for band in bands]
            result["masked"] += int((masks[0] != masks[1]).sum())
            result["valid"][number - 1] += int(masks[0].sum())
    return result


def places(*given):
    """For each path, x and y, the longitude and latitude of that point in the file's CRS, or None."""
    target = osr.SpatialReference()
    target.ImportFromProj4(LONLAT)
    found = []
    for path, x, y in zip(given[::3], given[1::3], given[2::3], strict=True):
        file = gdal.OpenEx(path)
        crs = file.GetLayer(0).GetSpatialRef() if file.GetLayerCount() else file.GetSpatialRef()
        try:
            place = osr.CoordinateTransformation(crs, target).TransformPoint(float(x), float(y))[:2]
        except (TypeError, ValueError, RuntimeError):
            place = [np.nan]
        found.append(place if np.isfinite(place).all() else None)
    return found


def cog_faults(path):
    from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate

    warnings, errors, _ = validate(path, full_check=True)
    return warnings + errors


def layer(path, labels=None):
    """What OGR finds in a vector file and, given its labels, how it differs from them when burnt on their grid."""
    source = ogr.Open(path)
    own = source.GetLayer() if source.GetLayerCount() else []
    features = list(own)
    shapes = [feature.GetGeometryRef() for feature in features if feature.GetGeometryRef()]
    crs = own.GetSpatialRef() if features else None
    result = {
        "title": own.GetName() if features else None,
        "epsg": crs.GetAuthorityCode(None) if crs else None,
        "boxes": [shape.GetEnvelope() for shape in shapes],
        "invalid": sum(not shape.IsValid() for shape in shapes),
        "rows": [feature.items() for feature in features[:500]],
    }
    if labels:
        image = gdal.Open(labels)
        burnt = gdal.GetDriverByName("MEM").CreateCopy("", image)
        burnt.GetRasterBand(1).Fill(0)
        gdal.RasterizeLayer(burnt, [1], own, options=["ATTRIBUTE=label", "MERGE_ALG=ADD"])
        sizes = dict(zip(*np.unique(image.ReadAsArray(), return_counts=True), strict=True))
        result["labels"] = len(sizes.keys() - {0})
        result["wrongPixels"] = int((burnt.ReadAsArray() != image.ReadAsArray()).sum())
        result["wrongSizes"] = sum(int(sizes[feature["label"]] != feature["pixels"]) for feature in features)
    return result


def tag_rpc(source, geom, corner, target):
    """Copies an image, with the model of a .geom in its tags. The image starts at the column and row `corner`."""
    with open(geom) as lines:
        keys = {key.upper(): value.strip() for key, _, value in (line.partition(":") for line in lines)}
    axes = ["LINE", "SAMP", "LAT", "LONG", "HEIGHT"]
    rpc = {f"{axis}_{what}": keys[f"{axis}_{what}"] for axis in axes for what in ("OFF", "SCALE")}
    for axis in axes[:2]:
        rpc[f"{axis}_OFF"] = str(float(rpc[f"{axis}_OFF"]) - float(corner))
        for name in (f"{axis}_NUM_COEFF", f"{axis}_DEN_COEFF"):
            rpc[name] = " ".join(keys[f"{name}_{k:02}"] for k in range(20))
    gdal.Translate(target, source).SetMetadata(rpc, "RPC")


def rpc_ground(path, dem, *pixels):
    """The longitude and latitude of some columns and rows."""
    options = ["METHOD=RPC", f"RPC_DEM={dem}", "RPC_PIXEL_ERROR_THRESHOLD=0.0001"]
    found, _ = gdal.Transformer(gdal.Open(path), None, options).TransformPoints(
        0, np.float64(pixels).reshape(-1, 2).tolist()
    )
    return [point[:2] for point in found]


def gpkg_faults(path):
    from osgeo_utils.samples.validate_gpkg import check

    return check(path, abort_at_first_error=False, extra_checks=True, warning_as_error=True)


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
