import numpy as np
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
