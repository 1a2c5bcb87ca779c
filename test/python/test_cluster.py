"""One machine's results are held against other programs elsewhere. Here a cluster's must equal them."""

import os
import shutil
import signal
import threading
import time
from pathlib import Path

import dask.array
import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from rasterbook import RasterbookError, RasterbookWarning, inter

PLACE = (360000, 10, 0, 4830000, 0, -10), 32631

MODULE = """
import { allAtOnce, allocate, defineModule, defineOperator, derive } from "rasterbook/module";
const sum = (values) => values.reduce((a, b) => a + b, 0);
const share = defineOperator({
  name: "shareOfSum", doc: "Divides by the sum.", params: [], trait: "global",
  describe: (input) => derive(input, "shareOfSum", [{ type: "float64" }]),
  passes: () => [{
    scan: ([{ bands }]) => ({ held: bands[0], summary: sum(bands[0]) }),
    join: allAtOnce((sums) => sums.map(() => sum(sums))),
    GROUPS
  }],
  finish: ({ held, reply }) => ({ bands: [allocate("float64", held.length).map((_, p) => held[p] / reply)] }),
});
export default defineModule({ name: "shares", version: "1.0.0", description: "Shares.", operators: [share] });
"""
GROUPS = """groups: {
  join: async ({ summaries, tiling }) => sum(await summaries([...tiling.blocks.keys()])),
  answer: ({ answer, tiling: { blocks } }, reply) => answer([...blocks.keys()], blocks.map(() => reply)),
},"""


def rough(height, width):
    """Two bands of noisy waves, with holes, whose segments wind across many blocks."""
    random = np.random.default_rng(2)
    y, x = np.mgrid[:height, :width]
    waves = 500 + 200 * np.sin(x / 90 + 3 * np.sin(y / 70)) + 60 * ((x // 37 + y // 53) % 3)
    bands = (waves + random.integers(0, 9, (2, height, width))).astype("uint16")
    bands[:, (x - 500) ** 2 + (y - 250) ** 2 < 4000] = 0
    return bands


@pytest.fixture
def image(save):
    return inter.loadLocalRaster(save("rough.tif", rough(600, 1100), nodata=0)).freeze()


@pytest.fixture
def wide(save):
    """It takes four of the groups that `write` has."""
    return inter.loadLocalRaster(save("wide.tif", rough(2100, 2100)[:1], nodata=0)).freeze()


CHAINS = {
    "labelcc": lambda p: p.labelcc(8, 120),
    "with corners": lambda p: p.band(1).labelcc(3, 5000, 8),
    "components": lambda p: p.connectedComponents("distance < 6", minsize=3, obia="SHAPE_Elongation > 1.2"),
    "small regions": lambda p: p.labelcc(5, 40).mergeSmallRegions(20).segmentMean(),
    "regions": lambda p: p.mergeRegions(),
    "regions at a scale": lambda p: p.mergeRegions(300).outlines(),
    "regions from labels": lambda p: p.labelcc(8, 120).mergeRegions().relabel(),
    "canny": lambda p: p.band(1).canny(1, 3, 12),
    "rescale": lambda p: p.smooth(2).rescale(0, 255).gradient(),
    "a cut": lambda p: p.labelcc(8, 120).extractROI(300, 200, 700, 300),
    "kmeans": lambda p: p.kmeans(3),
}


@pytest.mark.parametrize("name", CHAINS)
def test_a_global_operator_gives_the_same_for_any_chunks(image, client, name):
    chain = CHAINS[name](image)
    expected = chain.to_numpy()
    assert len(np.unique(expected[0, ::7, ::7])) > 2
    for chunks in (200, (333, 500)):
        array = chain.to_xarray(chunks=chunks).data
        assert array.npartitions > 1
        np.testing.assert_array_equal(client.compute(array).result(), expected)


@pytest.mark.parametrize("name", ["labelcc", "regions"])
def test_labels_on_the_grid_of_a_zoom_are_the_same_with_no_cluster(image, name):
    chain = CHAINS[name](image)
    np.testing.assert_array_equal(chain.to_xarray(zoom=13, chunks=256).values, chain.to_numpy(zoom=13))


def test_labels_count_the_squares_in_order(save, fields):
    array = inter.loadLocalRaster(save("fields.tif", fields)).labelcc(10, 20).to_xarray(chunks=100)
    assert (array.data.npartitions, array.dtype) == (63, "uint32")
    np.testing.assert_array_equal(array[0], np.arange(1, 253).reshape(14, 18).repeat(50, 0).repeat(50, 1))


@pytest.mark.parametrize("name", ["out.tif", "out.png", "out.geojson"])
def test_a_cluster_writes_the_bytes_that_one_machine_does(wide, client, name):
    chain = wide.labelcc(8, 120)
    chain = chain.colorScheme("random") if name.endswith("png") else chain
    shares = []
    chain.write(name)
    expected = Path(name).read_bytes()
    chain.write(name, client=client, onProgress=shares.append)
    assert Path(name).read_bytes() == expected
    assert shares == sorted(shares) and shares[-1] == 1


def test_killing_a_worker_costs_only_time(wide, client):
    chain = wide.labelcc(8, 120).mergeSmallRegions(5)
    expected = chain.to_numpy()
    victims = list(client.run(os.getpid).values())

    def kill_midway(share):
        if share > 0.4 and len(victims) == 2:
            os.kill(victims.pop(), signal.SIGKILL)

    chain.write("out.tif", client=client, onProgress=kill_midway)
    assert len(victims) == 1
    np.testing.assert_array_equal(rasterio.open("out.tif").read(), expected)

    client.wait_for_workers(2)
    running = client.persist(chain.to_xarray(chunks=512).data)
    tasks = client.futures_of(running)
    while not any(task.done() for task in tasks):
        time.sleep(0.005)
    os.kill(victims[0], signal.SIGKILL)
    assert not all(task.done() for task in tasks)
    np.testing.assert_array_equal(client.compute(running).result(), expected)


def test_an_interrupt_leaves_no_file_and_nothing_on_the_cluster(wide, client):
    def stop(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        wide.labelcc(8, 120).write("out.tif", client=client, onProgress=stop)
    assert os.listdir() == ["wide.tif"]
    for _ in range(100):
        if not (left := client.who_has()):
            break
        time.sleep(0.1)
    assert not left


def zones():
    shapes = [shapely.box(360000, 4809000, 381000, 4830000), shapely.Point(380400, 4809600).buffer(500)]
    return geopandas.GeoDataFrame(geometry=shapes, crs=32631)


def test_tables_are_the_same(wide, client):
    chain, stats = wide.labelcc(8, 120), ["count", "mean", "std", "median"]
    pd.testing.assert_frame_equal(
        chain.zonalStats(zones(), stats, client=client), chain.zonalStats(zones(), stats), check_exact=True
    )
    assert chain.stats(client=client) == chain.stats()
    season = inter.ImageCollection("SAMPLE_SEASON").process().ndvi().rescale(0, 1)
    fields = inter.VectorLayer("SAMPLE_FIELDS")
    pd.testing.assert_frame_equal(season.timeSeries(fields, client=client), season.timeSeries(fields), check_exact=True)


@pytest.mark.parametrize("groups", ["", GROUPS])
def test_a_module_a_vector_and_an_array_travel_with_the_graph(client, tmp_path_factory, groups):
    module = tmp_path_factory.getbasetemp() / "shares.js"
    module.write_text(MODULE.replace("GROUPS", groups))
    inter.use(module)
    geopandas.GeoSeries([shapely.box(360000, 4823000, 371000, 4830000)], crs=32631).to_file("zone.gpkg")
    values = rough(700, 1300)[0]
    chain = inter.fromArray(values, *PLACE).shareOfSum().clip(inter.VectorLayer("zone.gpkg"))
    array = chain.to_xarray(chunks=512).data
    source = Path(chain.toJSON()["source"]["name"])
    for file in (module, "zone.gpkg"):
        os.remove(file)
    shutil.move(source, "away")
    try:
        result = client.compute(array).result()[0]
    finally:
        shutil.move("away", source)
    np.testing.assert_array_equal(result[:, :1100], (values / values.sum())[:, :1100])
    assert np.isnan(result[:, 1100:]).all()


def test_a_model_travels_once(client):
    image = inter.ImageCollection("SAMPLE").process().freeze()
    chain = image.predict(image.trainClassifier(inter.VectorLayer("SAMPLE_COVER"), trees=600))
    array = chain.to_xarray(chunks=100).data
    assert sum(str(key).startswith("share-") for key in array.dask) == 2
    np.testing.assert_array_equal(client.compute(array).result(), chain.to_numpy())


def test_a_dask_array_is_computed_only_where_and_when_it_is_needed(client, tmp_path):
    def note(block, block_id=None):
        (tmp_path / f"read {block_id[0]} {block_id[1]} {os.getpid()} {threading.get_ident()}").touch()
        return block

    def reads():
        return [name.split()[1:4] for name in os.listdir() if name.startswith("read")]

    values = rough(1100, 2100)[0].astype("int64")
    lazy = dask.array.from_array(values, chunks=1024).map_blocks(note, meta=np.empty((0, 0), "int64"))
    source = inter.fromArray(lazy, *PLACE).freeze()
    array = source.to_xarray(chunks=1024)
    assert source.getExtent() and reads() == []
    np.testing.assert_array_equal(array[0, 1024:, 2048:], values[1024:, 2048:])
    assert [read[:2] for read in reads()] == [["1", "2"]]

    source.resample("cubic").write("warped.tif", crs=2154, client=client)
    assert sum(read[2] == str(os.getpid()) for read in reads()) == 1
    np.testing.assert_array_equal(rasterio.open("warped.tif").read(), source.resample("cubic").to_numpy(crs=2154))
    assert source.stats()[0]["sum"] == values.sum()


def test_a_file_that_has_changed_and_a_false_client_are_refused(image, save):
    array = image.labelcc(8, 120).to_xarray()
    save("rough.tif", rough(600, 1100)[::-1])
    with pytest.raises(RasterbookError, match="changed"):
        array.compute()
    with pytest.raises(ValueError, match="client must be a distributed.Client, not str"):
        image.write("out.tif", client="tcp://scheduler")


def test_a_warning_of_a_chunk_reaches_the_client(client):
    array = inter.fromArray(np.arange(9).reshape(3, 3), *PLACE).to_xarray(nodata=4).data
    with pytest.warns(RasterbookWarning, match="also held by 1 valid pixel") as heard:
        client.compute(array).result()
        for _ in range(100):
            if len(heard) == 0:
                time.sleep(0.1)
