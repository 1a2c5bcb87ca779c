import json
import os

import numpy as np
import pytest
import rasterio
from rasterbook import RasterbookError, RasterbookWarning, inter


@pytest.fixture
def scenes(save):
    """The scene "bad" holds 1, and hides "good", which holds 2."""
    features = [
        {
            "id": name,
            "bbox": [1.26, 43.55, 1.35, 43.61],
            "properties": {},
            "assets": {"red": {"href": save(f"{name}.tif", np.full((1, 600, 600), value, "uint16"), nodata=0)}},
        }
        for name, value in (("bad", 1), ("good", 2))
    ]
    with open("items.json", "w") as file:
        json.dump({"type": "FeatureCollection", "features": features}, file)
    return inter.ImageCollection(os.path.abspath("items.json")).process()


def test_a_scene_that_does_not_open_is_left_out_of_every_chunk_and_named_once(scenes):
    os.remove("bad.tif")
    with pytest.warns(RasterbookWarning, match="1 scene was left out. bad: ") as heard:
        values = scenes.toXarray(chunks=256).values
    assert (len(heard), np.unique(values).tolist()) == (1, [2])


def test_a_scene_that_fails_in_one_chunk_fails_the_array_but_not_a_measurement(scenes):
    os.truncate("bad.tif", 500_000)
    with pytest.raises(RasterbookError, match="cannot be left out of one chunk"):
        scenes.toXarray(chunks=256).compute()
    with pytest.warns(RasterbookWarning, match="1 scene was left out. bad: ") as heard:
        assert scenes.stats()[0]["min"] == 2
    assert [one.filename for one in heard] == [__file__]


def test_a_cluster_leaves_a_failing_scene_out_of_the_whole_file(scenes, client):
    os.truncate("bad.tif", 500_000)
    with pytest.warns(RasterbookWarning, match="1 scene was left out. bad: "):
        scenes.write("out.tif", client=client)
    assert np.unique(rasterio.open("out.tif").read()).tolist() == [2]


def test_a_scene_that_is_rewritten_is_read_afresh_and_fails_an_older_array(scenes, save):
    older = scenes.to_xarray()
    assert scenes.stats()[0]["max"] == 1
    save("bad.tif", np.full((1, 600, 600), 9, "uint16"), nodata=0)
    assert scenes.stats()[0]["max"] == scenes.to_xarray().values.max() == 9
    with pytest.raises(RasterbookError, match="changed"):
        older.compute()
