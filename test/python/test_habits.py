"""What users of NumPy, rasterio and GeoPandas expect to work."""

import importlib.metadata
import inspect
import re

import geopandas
import numpy as np
import pyproj
import pytest
import rasterbook
import rasterio
import rioxarray
import shapely
from rasterbook import inter


@pytest.mark.parametrize(
    "crs", [pyproj.CRS(2154), rasterio.CRS.from_epsg(2154), pyproj.CRS("+proj=laea +lat_0=43 +lon_0=1")]
)
def test_a_crs_may_be_an_object(save, fields, crs):
    image = inter.loadLocalRaster(save("a.tif", fields[:, :50, :50])).freeze()
    image.write("b.tif", crs=crs)
    with rasterio.open("b.tif") as file:
        assert pyproj.CRS(file.crs).equals(crs, ignore_axis_order=True)
        assert image.to_numpy(crs=crs, nodata=0).shape[1:] == file.shape
    assert image.to_xarray().rio.crs == rioxarray.open_rasterio("a.tif").rio.crs


def test_an_extent_may_be_features(save, fields):
    image = inter.loadLocalRaster(save("a.tif", fields)).freeze()
    frame = geopandas.GeoDataFrame(geometry=[shapely.box(361000, 4826000, 363000, 4829000)], crs=32631)
    west, south, east, north = frame.to_crs(4326).total_bounds
    expected = image.stats([[south, west], [north, east]])
    assert image.stats(frame) == image.stats(shapely.box(west, south, east, north)) == expected
    one, other = inter.Map(), inter.Map()
    one.extent = frame
    other.zoomToExtent([[south, west], [north, east]])
    assert (one.zoom, one.center) == (other.zoom, pytest.approx(other.center))


def test_a_chain_is_an_array(save, fields):
    nodata = fields[0, 0, 0]
    image = inter.loadLocalRaster(save("a.tif", fields, nodata=nodata))
    assert np.array_equal(np.asarray(image), fields)
    assert np.asarray(image, float).dtype == float
    assert np.array_equal(image.to_numpy(masked=True).mask, fields == nodata)


def test_objects_are_a_geodataframe(save, fields):
    frame = inter.loadLocalRaster(save("a.tif", fields)).labelcc(10, 10).to_geopandas()
    assert frame.crs == 32631
    assert list(frame.area) == [500**2] * (14 * 18)


def test_the_package_tells_what_it_has():
    assert rasterbook.__version__ == importlib.metadata.version("rasterbook")
    assert len(inter.ImageCollection("SAMPLE_SEASON")) == 12
    assert {"loadLocalRaster", "load_model", "Map"} <= set(dir(inter))
    assert not {"os", "engine", "Any"} & set(dir(inter))
    owners = [inter, rasterbook.ImageProcess, rasterbook.ImageCollection, rasterbook.VectorLayer, rasterbook.Map]
    calls = [getattr(owner, name) for owner in owners for name in dir(owner) if name[0] != "_"]
    own = [call for call in calls if inspect.isfunction(call) and call.__module__.startswith("rasterbook")]
    assert [call.__qualname__ for call in own if not call.__doc__ or "return" not in call.__annotations__] == []


def cells_of(value):
    return [re.findall("<t[hd] .*?>(.*?)</t[hd]>", row) for row in re.findall("<tr>(.*?)</tr>", value._repr_html_())]


def test_chains_and_results_show_as_tables(save, fields):
    chain = inter.loadLocalRaster(save("<b>.tif", fields, nodata=0))
    assert "900 × 700 pixels of about 10 × 10 m in EPSG:32631" in chain._repr_html_()
    assert "<b>" not in chain._repr_html_()
    assert cells_of(chain) == [["band", "type", "nodata"], ["b1", "uint16", "0"], ["b2", "uint16", "0"]]
    assert cells_of(chain.stats())[2][:4] == ["b2", "630000", str(fields[1].min()), str(fields[1].max())]
    assert "missing.tif" in inter.loadLocalRaster("missing.tif")._repr_html_().split("</pre>")[1]


def test_collections_features_and_models_show_as_tables():
    season = inter.ImageCollection("SAMPLE_SEASON").freeze()
    assert "Over 10 scenes" in season._repr_html_()
    assert [row[0] for row in cells_of(season.limit(2))[1:]] == [one["id"] for one in season.scenes()[:2]]
    samples, image = inter.VectorLayer("SAMPLE_COVER"), inter.ImageCollection("SAMPLE").process()
    assert f"{samples.count()} features" in samples._repr_html_()
    model = image.trainClassifier(samples)
    assert [row[0] for row in cells_of(model)[1:3]] == samples.distinct("class")[:2]
    found = image.predict(model).accuracy(samples)
    assert [[int(cell) for cell in row[1:-1]] for row in cells_of(found)[1:-1]] == found["matrix"]


def test_a_base_map_is_checked():
    assert inter.Map(baseMap="https://tiles.example/{z}/{x}/{-y}.png").baseMap.endswith("png")
    with pytest.raises(ValueError, match="A base map is 'streets'"):
        inter.Map(baseMap="satellite")
