"""Writes, with GDAL, CCITT TIFFs, JPEG 2000s and VRTs into a folder, and what GDAL reads in each."""

import ctypes.util
import json
import os
import subprocess
import sys

import numpy as np
from osgeo import gdal, osr

gdal.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES")
os.chdir(sys.argv[1])
random = np.random.default_rng(7)
TYPES = {"u1": "Byte", "u2": "UInt16", "i2": "Int16", "i4": "Int32", "f4": "Float32", "f8": "Float64"}
cases = {}


def save(name, values, options="", x=0.0, y=0.0, size=10, nodata=None, driver="GTiff", colours=None):
    values = values.reshape(-1, *values.shape[-2:])
    kind = gdal.GetDataTypeByName(TYPES[values.dtype.str[1:]])
    image = gdal.GetDriverByName("MEM").Create("", values.shape[2], values.shape[1], len(values), kind)
    image.SetGeoTransform([500000 + x, size, 0, 4800000 - y, 0, -size])
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32631)
    image.SetSpatialRef(crs)
    for number, plane in enumerate(values, 1):
        image.GetRasterBand(number).WriteArray(plane)
        if nodata is not None:
            image.GetRasterBand(number).SetNoDataValue(nodata)
    if colours:
        image.GetRasterBand(1).SetColorTable(colours)
    gdal.GetDriverByName(driver).CreateCopy(name, image, options=options.split())
    return name


def case(title, name):
    image = gdal.Open(name)
    bands = [image.GetRasterBand(i + 1) for i in range(image.RasterCount)]
    values = np.float64([band.ReadAsArray() for band in bands])
    values.tofile(f"{name}.values")
    (np.array([band.GetMaskBand().ReadAsArray() > 0 for band in bands]) & ~np.isnan(values)).tofile(f"{name}.masks")
    cases[title] = {"name": name, "shape": values.shape, "transform": image.GetGeoTransform()}


def noise(kind, low, high, *shape):
    return random.integers(low, high, shape).astype(kind)


def fax():
    # Runs of every length in both colours, then noise, then shapes that move a little from row to row.
    columns = np.arange(5303)
    lengths = [*range(130), *range(64, 2700, 64), 5200]
    runs = [row for n in lengths for row in ((columns >= n) & (columns < 2 * n), columns < 0)]
    waves = np.sin(columns / 9 + 3 * np.sin(np.arange(60)[:, None] / 5)) > 0.3
    values = np.uint8([*runs, *noise("u1", 0, 2, 20, 5303), *waves, columns >= 0])
    for codec in ("CCITTRLE", "CCITTFAX3", "CCITTFAX4"):
        for layout in ("", "TILED=YES", "BLOCKYSIZE=1000 PHOTOMETRIC=MINISWHITE"):
            case(f"{codec} {layout}", save(f"{len(cases)}.tif", values, f"NBITS=1 COMPRESS={codec} {layout}"))
    # GDAL's own options reach neither Group 3's variants nor the fill order, so its libtiff writes those.
    tiff = ctypes.CDLL(ctypes.util.find_library("tiff"))
    tiff.TIFFOpen.restype = ctypes.c_void_p
    for codec, order, options in [(3, 1, 1), (3, 2, 4), (3, 2, 5), (4, 2, 0), (2, 2, 0), (1, 2, 0), (5, 2, 0)]:
        name = f"{len(cases)}.tif"
        file = ctypes.c_void_p(tiff.TIFFOpen(name.encode(), b"w"))
        tags = {256: values.shape[1], 257: len(values), 258: 1, 259: codec, 262: 0, 266: order, 278: 100, 284: 1}
        for tag, value in (tags | ({292: options} if options else {})).items():
            tiff.TIFFSetField(file, tag, value)
        for y, row in enumerate(np.packbits(values, axis=1)):
            tiff.TIFFWriteScanline(file, ctypes.c_void_p(row.ctypes.data), y, 0)
        tiff.TIFFClose(file)
        image = gdal.Open(name, gdal.GA_Update)
        image.SetGeoTransform([500000, 10, 0, 4800000, 0, -10])
        image.SetProjection("EPSG:32631")
        del image
        case(f"compression {codec}, fill order {order}, options {options}", name)


def jp2():
    exact = "REVERSIBLE=YES QUALITY=100"
    for count, kind, low, high, options in [
        (2, "u1", 0, 256, exact),
        (2, "u1", 0, 3, f"{exact} ALPHA=YES"),
        (4, "u1", 0, 256, ""),
        (4, "u1", 0, 3, f"{exact} ALPHA=YES"),
        (4, "u2", 0, 4096, f"{exact} NBITS=12 BLOCKXSIZE=64 BLOCKYSIZE=64 PROGRESSION=CPRL"),
        (4, "u1", 0, 256, f"{exact} ALPHA=YES 1BIT_ALPHA=YES"),
        (3, "u2", 0, 65536, exact),
        (3, "i2", -32768, 32768, exact),
        (5, "i2", -32768, 32768, f"{exact} CODEBLOCK_STYLE=BYPASS,TERMALL,PREDICTABLE,SEGSYM"),
        (13, "u2", 0, 65536, f"{exact} BLOCKXSIZE=64 BLOCKYSIZE=128 RESOLUTIONS=3 TLM=YES"),
        (4, "i2", -100, 100, f"{exact} NBITS=9"),
        (1, "i2", -2000, 2000, f"{exact} NBITS=12"),
        (3, "u1", 0, 256, "QUALITY=10,30 YCC=YES"),
        (6, "u2", 0, 9000, "QUALITY=40"),
        (260, "u1", 0, 256, exact),
    ]:
        values = noise(kind, low, high, count, *((150, 140) if count < 99 else (20, 20)))
        case(f"JPEG 2000, {count} × {kind} {options}", save(f"{len(cases)}.jp2", values, options, driver="JP2OpenJPEG"))


def vrt():
    save("a.tif", noise("i2", -3, 9, 2, 300, 280), nodata=-1)
    save("b.tif", noise("i2", -3, 9, 2, 90, 310), "TILED=YES", x=1000, y=2500, nodata=-2)
    save("coarse.tif", noise("i2", -3, 9, 2, 70, 50), x=600, y=300, size=30, nodata=-1)
    save("off.tif", noise("i2", -3, 9, 2, 70, 50), x=-233, y=-47, nodata=-1)
    save("byte.tif", noise("u1", 0, 256, 300, 280), nodata=7)
    save("été #1.tif", noise("u2", 0, 60000, 300, 280))
    save(
        "float.tif",
        np.where(noise("u1", 0, 5, 300, 280), noise("f4", -900, 900, 300, 280) / 4, -9999.9),
        nodata=-9999.9,
    )
    save("nan.tif", np.where(noise("u1", 0, 3, 90, 90), noise("f4", 0, 9, 90, 90), np.nan), x=50, nodata=np.nan)
    save("long.tif", noise("i4", -(2**31), 2**31, 300, 280))
    for name, x in (("rgba.tif", 0), ("rgba2.tif", 400)):
        save(name, 85 * noise("u1", 0, 4, 4, 80, 90), "PHOTOMETRIC=RGB ALPHA=YES", x=x)
        gdal.Translate(name.replace("rgba", "masked"), name, options="-b 1 -b 2 -b 3 -mask 4")
    table = gdal.ColorTable()
    for i in range(9):
        table.SetColorEntry(i, (20 * i, 255 - i, 7 * i, 255))
    save("palette.tif", noise("u1", 0, 9, 40, 50), colours=table, nodata=3)
    gdal.Open(save("pyramid.tif", noise("u2", 0, 999, 512, 512)), 1).BuildOverviews("AVERAGE", [2, 4])
    for title in """
        gdalbuildvrt a.tif b.tif
        gdalbuildvrt -b 2 -srcnodata 3 -vrtnodata -99 a.tif b.tif
        gdalbuildvrt -srcnodata None -vrtnodata None a.tif b.tif
        gdalbuildvrt -hidenodata -vrtnodata 5 a.tif b.tif
        gdalbuildvrt -resolution highest a.tif coarse.tif
        gdalbuildvrt -resolution lowest coarse.tif a.tif
        gdalbuildvrt a.tif coarse.tif off.tif
        gdalbuildvrt a.tif off.tif
        gdalbuildvrt -tr 7 13 -te 500105 4797000 503000 4800100 a.tif b.tif
        gdalbuildvrt -separate byte.tif été~#1.tif float.tif long.tif
        gdalbuildvrt -separate byte.tif float.tif
        gdalbuildvrt float.tif nan.tif
        gdalbuildvrt -addalpha masked.tif masked2.tif
        gdalbuildvrt -addalpha byte.tif
        gdalbuildvrt rgba.tif rgba2.tif
        gdalbuildvrt masked.tif masked2.tif
        gdalbuildvrt palette.tif
        gdalbuildvrt -r bilinear a.tif b.tif
        gdalbuildvrt FOLDER/a.tif 0.vrt
        gdal_translate -b 2 -b 1 -srcwin -20 30 400 100 a.tif
        gdal_translate -srcwin 10.4 20.6 100 100 a.tif
        gdal_translate -outsize 37% 61% a.tif
        gdal_translate -outsize 300% 200% -srcwin 5 5 100 100 a.tif
        gdal_translate -outsize 50% 50% pyramid.tif
        gdal_translate -outsize 30% 30% pyramid.tif
        gdal_translate -oo OVERVIEW_LEVEL=0 pyramid.tif
        gdal_translate -ot Byte -scale 0 50000 été~#1.tif
        gdal_translate -ot Byte -scale 100 50000 0 255 -exponent 0.5 été~#1.tif
        gdal_translate -ot Int16 float.tif
        gdal_translate -ot Byte a.tif
        gdal_translate -ot Float32 -scale 0 7 0 1 a.tif
        gdal_translate -a_nodata 4 -a_scale 2 a.tif
        gdal_translate -b 1 -mask 4 rgba.tif
        gdal_translate -b 1 -b mask masked.tif
        gdal_translate -b mask,1 a.tif
        gdal_translate -outsize 50% 50% masked.tif
        gdal_translate -expand rgba palette.tif
        gdal_translate -outsize 200 200 0.vrt
        gdal_translate -outsize 170% 170% 6.vrt
        gdalbuildvrt -r bilinear -resolution highest a.tif coarse.tif
        gdalbuildvrt -r cubic -resolution highest a.tif coarse.tif
        gdalbuildvrt -r average -resolution lowest coarse.tif a.tif
        gdalbuildvrt -r bilinear a.tif off.tif
        gdal_translate -r bilinear -outsize 200% 200% été~#1.tif
        gdal_translate -r bilinear -outsize 37% 61% été~#1.tif
        gdal_translate -r cubic -outsize 37% 161% byte.tif
        gdal_translate -r cubicspline -outsize 150% 61% -srcwin 9 9 99 99 byte.tif
        gdal_translate -r lanczos -outsize 37% 61% float.tif
        gdal_translate -r average -outsize 50% 50% été~#1.tif
        gdal_translate -r average -outsize 37% 61% float.tif
        gdal_translate -r average -outsize 50% 50% masked.tif
        gdal_translate -r average -outsize 50% 50% rgba.tif
        gdal_translate -r average -outsize 50% 50% 0.vrt
        gdal_translate -r mode -outsize 37% 25% a.tif
        gdal_translate -r mode -outsize 50% 50% palette.tif
    """.strip().splitlines():
        program, *words = (word.replace("~", " ").replace("FOLDER", os.getcwd()) for word in title.split())
        name = f"{len(cases)}.vrt"
        words = ["-o", name, *words] if program == "gdalbuildvrt" else ["-of", "VRT", *words, name]
        subprocess.run([program, "-q", *words], check=True, capture_output=True)
        case(title.strip(), name)


globals()[sys.argv[2]]()
print(json.dumps(cases))
