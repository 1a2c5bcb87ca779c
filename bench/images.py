"""Makes and compares the benchmark's images, with GDAL. The first argument names the job."""

import sys

import numpy as np
from osgeo import gdal, ogr

gdal.UseExceptions()


def mirror(target, side, options, *sources):
    first = gdal.Open(sources[0])
    width, height = (int(side),) * 2 if int(side) else (first.RasterXSize, first.RasterYSize)
    kind = first.GetRasterBand(1).DataType
    image = gdal.GetDriverByName("GTiff").Create(
        target, width, height, len(sources), kind, options.split(",") if options else []
    )
    image.SetGeoTransform(first.GetGeoTransform())
    image.SetProjection(first.GetProjection())
    for number, source in enumerate(sources, 1):
        values = gdal.Open(source).ReadAsArray()[:height, :width]
        padding = (0, height - values.shape[0]), (0, width - values.shape[1])
        image.GetRasterBand(number).WriteArray(np.pad(values, padding, mode="symmetric"))


def unequal(one, other, tolerance):
    """Prints the share of the values that differ by more than a share of the largest."""
    a, b = (gdal.Open(name).ReadAsArray().astype(np.float64) for name in (one, other))
    print(np.mean(np.abs(np.nan_to_num(a) - np.nan_to_num(b)) > float(tolerance) * np.nanmax(np.abs(a))))


def features(path):
    source = ogr.Open(path)
    print(source.GetLayer().GetFeatureCount())


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
