import dask.array
import numpy as np
import pyproj
import pytest
import rasterio
import rioxarray
import xarray
from rasterbook import inter


def written(chain, name="out.tif"):
    chain.write(name)
    return rasterio.open(name)


@pytest.mark.parametrize("kind", ["bool", "int8", ">u2", "int64", "float16", "float64"])
def test_an_array_keeps_its_values(kind):
    values = (np.arange(60).reshape(3, 4, 5) % 7).astype(kind)
    assert np.array_equal(inter.fromArray(values[:, ::-1]).to_xarray().values, values[:, ::-1])


def test_a_masked_picture_gets_its_place_and_its_gaps():
    picture = np.ma.masked_equal(np.arange(90, dtype="uint8").reshape(5, 6, 3) // 3, 7)
    file = written(inter.fromArray(picture, rasterio.Affine(2, 0, 100, 0, -2, 50), "EPSG:2154"))
    assert (file.crs.to_epsg(), file.bounds, file.count) == (2154, (100, 40, 112, 50), 3)
    assert np.array_equal(file.read(masked=True).filled(-1), picture.astype(int).filled(-1).transpose(2, 0, 1))


def test_xarray_objects_bring_their_position_nodata_and_names(save, fields):
    fields[:, 0, 0] = 0
    image = rioxarray.open_rasterio(save("fields.tif", fields, nodata=0), chunks=300)
    file = written(inter.loadLocalRaster(image.isel(x=slice(0, 500))))
    assert (file.crs.to_epsg(), file.nodata, file.bounds) == (32631, 0, (360000, 4823000, 365000, 4830000))
    assert np.array_equal(file.read(), fields[:, :, :500])

    coords = {"lon": [10.5, 11.5], "lat": [40.5, 41.5, 42.5]}
    dataset = xarray.Dataset(
        {name: (("lon", "lat"), np.arange(6.0).reshape(2, 3) + i) for i, name in enumerate(["red", "nir"])}, coords
    )
    assert inter.fromArray(dataset).expression("red * nir").identify(11.2, 42.9)["value"] == 30
    with pytest.raises(ValueError, match="lat are not evenly spaced"):
        inter.fromArray(dataset.assign_coords(lat=[40, 41, 45]))


def test_a_lazy_array_is_georeferenced_and_has_no_seams(save, fields):
    array = inter.loadLocalRaster(save("fields.tif", fields)).gradient().to_xarray(chunks=(300, 250))
    assert (array.data.numblocks, array.rio.crs.to_epsg(), array.rio.bounds()) == (
        (1, 3, 4),
        32631,
        (360000, 4823000, 369000, 4830000),
    )
    expected = np.hypot(*np.gradient(fields.astype(float), 10, axis=(1, 2)))
    np.testing.assert_allclose(array.values[:, 1:-1, 1:-1], expected[:, 1:-1, 1:-1], rtol=1e-6)


def test_gaps_are_nan_or_nodata_but_never_a_made_up_value(save, fields):
    chain = inter.loadLocalRaster(save("fields.tif", fields))
    assert np.isnan(chain.to_xarray(zoom=12).values[0, 0, 0])
    chain.mask("idxX > 0")
    assert chain.to_xarray(nodata=1).values[0, 0, 0] == 1
    with pytest.raises(ValueError, match="Pass nodata"):
        chain.to_xarray().compute()


@pytest.mark.parametrize("terms", [[10, 0, 500000, 0, -10, 4800000], [0.01, 0, 3, 0, -0.01, 44, 0, 0, 1]])
def test_a_transform_in_rasterios_order_is_refused_with_both_orders(terms):
    with pytest.raises(Exception, match=r"rasterio's order.*GDAL's"):
        inter.fromArray(np.ones((4, 4)), transform=terms, crs=32631)


@pytest.mark.parametrize(
    ("picked", "corner"),
    [
        ({"y": slice(5, 6), "x": slice(2, 6)}, (500020, 4799950)),
        ({"x": slice(3, 4)}, (500030, 4800000)),
        ({"y": 5}, (500000, 4799950)),
    ],
)
def test_a_slice_of_one_row_or_column_keeps_its_own_place(picked, corner):
    inter.fromArray(np.ones((8, 8)), transform=[500000, 10, 0, 4800000, 0, -10], crs=32631).write("whole.tif")
    part = rioxarray.open_rasterio("whole.tif").isel(picked)
    assert written(inter.fromArray(part)).transform.to_gdal() == (corner[0], 10, 0, corner[1], 0, -10)


def test_scales_travel_both_ways_and_a_shared_name_mixes_no_values(save, fields):
    with rasterio.open(save("scaled.tif", fields), "r+") as file:
        file.scales, file.offsets = (0.5, 0.5), (-10, -10)
    raw, physical = (rioxarray.open_rasterio("scaled.tif", chunks=300, mask_and_scale=on) for on in (False, True))
    for source in (raw, physical, inter.loadLocalRaster("scaled.tif").to_xarray()):
        assert np.array_equal(inter.fromArray(source).unscale().to_numpy(), fields * 0.5 - 10)
    twins = [dask.array.from_array(np.full((4, 4), value), name="twin") for value in (1, 2)]
    assert [inter.fromArray(one).stats()[0]["max"] for one in twins] == [1, 2]


def test_a_chunk_that_is_not_as_its_array_says_is_refused():
    halves = dask.array.ones((4, 4), dtype="uint8").map_blocks(lambda block: block / 2, dtype="uint8")
    with pytest.raises(ValueError, match="holds uint8, but a chunk holds float64"):
        inter.fromArray(halves).stats()


def test_a_slice_of_a_rotated_array_keeps_its_place():
    turned = rasterio.Affine(8, 6, 500000, 6, -8, 4800000)
    part = inter.fromArray(np.ones((30, 40)), turned, 32631).to_xarray()[:, 10::2, 20:]
    expected = turned @ rasterio.Affine(1, 0, 20, 0, 2, 9.5)
    assert written(inter.fromArray(part)).transform.almost_equals(expected)


@pytest.mark.parametrize("epsg", [4326, 4258, 31467, 3006, 32631])
def test_coordinates_and_crs_equal_those_of_rioxarray(epsg):
    written(inter.fromArray(np.ones((120, 90)), (0.9995833333333334, 1 / 1200, 0, 44.000416666, 0, -1 / 1200), epsg))
    ours, theirs = inter.loadLocalRaster("out.tif").to_xarray(), rioxarray.open_rasterio("out.tif")
    assert (ours[0] - theirs[0]).shape == (120, 90)
    assert ours.rio.crs == theirs.rio.crs == rasterio.CRS.from_epsg(epsg)


@pytest.mark.parametrize(
    ("chunks", "expected"),
    [(-1, (700, 900)), ("auto", (700, 900)), ({"x": 400}, (700, 400)), ((1, 300, -1), (300, 900))],
)
def test_chunks_may_be_given_as_dask_takes_them(save, fields, chunks, expected):
    array = inter.loadLocalRaster(save("fields.tif", fields)).to_xarray(chunks=chunks)
    assert array.data.chunksize == (2, *expected)
    assert np.array_equal(array, fields)


def test_an_extent_with_no_zoom_cuts_the_own_grid():
    values = np.arange(1e4).reshape(100, 100)
    chain = inter.fromArray(values, (0, 0.1, 0, 50, 0, -0.1), 4326)
    array = chain.to_xarray(((45, 2), (47, 3)))
    assert np.array_equal(array[0], values[30:50, 20:30])
    assert array.rio.bounds() == pytest.approx((2, 45, 3, 47))
    with pytest.raises(ValueError, match="no pixel in that extent"):
        chain.to_numpy(((5, 2), (7, 3)))


def test_the_world_can_be_put_on_a_polar_grid():
    rows = np.arange(180.0)[:, None].repeat(360, 1)
    grid = {"ulx": -3.01e6, "uly": 3e6, "spacingx": 1e5, "sizex": 60, "sizey": 60}
    world = inter.fromArray(rows, (-180, 1, 0, 90, 0, -1), 4326).resample("nearest")
    array = world.orthoRectify(crs=3413, **grid).to_xarray()
    _, latitudes = pyproj.Transformer.from_crs(3413, 4326, always_xy=True).transform(*np.meshgrid(array.x, array.y))
    assert np.abs(array.values[0] + 0.5 - (90 - latitudes)).max() < 0.51
