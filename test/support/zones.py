"""What rasterstats, exactextract and NumPy make of zones. Each function prints JSON."""

import json
import sys
import warnings
from pathlib import Path

import geopandas
import numpy as np
import rasterio
from rasterio.features import geometry_mask

warnings.simplefilter("ignore")


def zones_on(raster, vector):
    with rasterio.open(raster) as image:
        return geopandas.read_file(vector).to_crs(image.crs)


def by_rasterstats(raster, vector, *stats):
    from rasterstats import zonal_stats

    return zonal_stats(zones_on(raster, vector), raster, stats=stats)


def by_exactextract(raster, vector, *stats):
    from exactextract import exact_extract

    found = exact_extract(raster, zones_on(raster, vector), list(stats), output="pandas")
    return json.loads(found.to_json(orient="records", double_precision=15))


def clear_ndvi(items):
    """By day, the first clear pixel of each."""
    days = {}
    for item in json.loads(Path(items).read_text())["features"]:
        ndvi, cloud = (Path(items).parent / item["assets"][key]["href"] for key in ("ndvi", "cloud"))
        values = np.where(rasterio.open(cloud).read(1) == 0, rasterio.open(ndvi).read(1).astype(float), np.nan)
        days.setdefault(item["properties"]["datetime"][:10], values)
    return dict(sorted(days.items())), ndvi


def series(items, vector):
    days, like = clear_ndvi(items)
    image = rasterio.open(like)
    masks = [geometry_mask([one], image.shape, image.transform, invert=True) for one in zones_on(like, vector).geometry]
    cells = [(day, values[mask][~np.isnan(values[mask])]) for day, values in days.items() for mask in masks]
    return [[day, own.mean(), np.percentile(own, 90)] if own.size else [day, None, None] for day, own in cells]


def composites(items):
    days, _ = clear_ndvi(items)
    stack = np.stack(list(days.values())).reshape(len(days), -1)
    years = np.array(list(days), "datetime64[D]").astype(float) / 365.25
    trend = [np.polyfit(years[~np.isnan(own)], own[~np.isnan(own)], 1)[0] for own in stack.T]
    return {"median": np.nanmedian(stack, 0).tolist(), "p90": np.nanpercentile(stack, 90, 0).tolist(), "trend": trend}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
