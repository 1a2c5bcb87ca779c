import datetime
import inspect
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterbook import ImageProcess, Map, RasterbookError, RasterbookWarning, inter, otbApplication
from rasterbook._engine import engine
from rasterbook._node import DIST, NODE


def test_both_spellings_build_the_documented_json():
    camel = inter.ImageCollection("S2").filterOnDate(2022, 1, 1, 2022, 12, 31).process().band("B04")
    snake = inter.ImageCollection("S2").filter_on_date(datetime.date(2022, 1, 1), "2022-12-31").process().band("B04")
    camel.labelcc(256, float("inf")).colorScheme({1: "red"})
    snake.labelcc(alpha=np.int64(256), omega=np.inf).color_scheme({1: "red"})
    expected = {
        "version": 1,
        "source": {
            "type": "collection",
            "name": "S2",
            "filters": [{"type": "date", "from": "2022-01-01", "to": "2022-12-31"}],
        },
        "steps": [
            {"op": "band", "params": {"band": "B04"}},
            {"op": "labelcc", "params": {"alpha": 256, "omega": sys.float_info.max, "connectivity": 4}},
            {"op": "colorScheme", "params": {"scheme": {"1": "red"}}},
        ],
    }
    assert camel.toJSON() == snake.to_json() == inter.fromJSON(expected).toJSON() == expected
    assert camel.mode == "window"


def test_methods_have_signatures_and_docstrings():
    assert inspect.signature(ImageProcess.labelcc).parameters["omega"].default == 255
    assert "sigmaD: The scale of the derivatives" in ImageProcess.harris.__doc__


def test_a_chain_prints_as_the_python_that_builds_it():
    other = inter.ImageCollection("S2").sort("cloudcover", False).process().band("B04")
    chain = inter.loadLocalRaster('true "null".tif').math("+", other).connectedComponents("1", obia="SHAPE_Size > 1")
    assert eval(repr(chain)).toJSON() == chain.toJSON()


def test_errors_carry_the_engines_message_and_change_nothing():
    chain = inter.ImageCollection("S2").process()
    with pytest.raises(ValueError, match='Band "B13" is not in S2') as caught:
        chain.band("B13")
    assert (caught.value.name, chain.toJSON()["steps"]) == ("BandError", [])
    with pytest.raises(OSError, match="absent.tif.*no such file"):
        inter.loadLocalRaster(Path("absent.tif")).stats()
    with pytest.raises(RasterbookError, match="no option"):
        chain.write("out.tif", valeus=True)


def test_blocking_calls_return_without_a_browser(save, fields):
    chain = inter.loadLocalRaster(save("fields.tif", fields))
    assert [band["mean"] for band in chain.stats()] == pytest.approx(fields.mean(axis=(1, 2)))
    assert np.isnan(chain.copy().mask("0").stats()[0]["mean"])
    assert inter.ImageCollection("SAMPLE").count() == 1
    (south, west), (north, east) = chain.getExtent()
    labels = chain.copy().labelcc(10, 20)
    assert labels.identify(west + 0.01, (south + north) / 2)["segment"]["pixels"] == 2500
    shares = []
    with pytest.warns(RasterbookWarning, match="multiwrite"):
        assert labels.write("labels.tif?&multiwrite=1", onProgress=shares.append)["width"] == 900
    assert (shares[-1], sorted(shares)) == (1, shares)
    with rasterio.open("labels.tif") as file:
        assert np.array_equal(file.read(1), np.arange(1, 253).reshape(14, 18).repeat(50, 0).repeat(50, 1))


def test_an_interrupt_stops_an_export_and_leaves_no_file(save, fields):
    chain = inter.loadLocalRaster(save("fields.tif", fields)).labelcc(10, 20)
    timer = threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        chain.exportImage(chain.getExtent(), 17, "large.tif")
    assert os.listdir() == ["fields.tif"]
    assert chain.stats()[0]["max"] == 252


def test_an_engine_that_dies_is_started_again_with_its_settings(save, fields):
    os.mkdir("scenes")
    save("scenes/fields.tif", fields)
    inter.configure(folder="scenes")
    try:
        engine._process.node.kill()
        engine._process.node.wait()
        assert inter.loadLocalRaster("fields.tif").stats()[0]["count"] == 630_000
    finally:
        inter.configure(folder=None)


def test_otbs_python_examples_run(save, fields):
    save("smooth.tif", fields)
    app = otbApplication.Registry.CreateApplication("ConnectedComponentSegmentation")
    app.SetParameterString("in", "smooth.tif")
    app.SetParameterString("mask", "((b1>80)*intensity>95)")
    app.SetParameterString("expr", "distance<20")
    app.SetParameterInt("minsize", 15)
    app.SetParameterString("out", "segmentation.tif")
    assert app.ExecuteAndWriteOutput() == 0

    app = otbApplication.Registry.CreateApplication("SmallRegionsMerging")
    app.SetParameters({"in": "smooth.tif", "inseg": "segmentation.tif", "out": "merged.tif", "minsize": 50})
    app.SetParameterOutputImagePixelType("out", otbApplication.ImagePixelType_uint16)
    app.ExecuteAndWriteOutput()
    with rasterio.open("merged.tif") as file:
        assert (file.dtypes, len(np.unique(file.read()))) == (("uint16",), 252)
    with pytest.raises(ValueError, match='no parameter "size"'):
        app.SetParameterInt("size", 1)


def test_the_wheel_has_the_command_line(save, fields):
    printed = subprocess.check_output(["rasterbook", "ReadImageInfo", "-in", save("fields.tif", fields)], text=True)
    assert "sizex: 900" in printed


def test_a_map_knows_its_view_at_once():
    view = Map()
    view.zoomToExtent([[43.55, 1.35], [43.65, 1.5]])
    (south, west), (north, east) = view.getExtent()
    assert (view.zoom, east - west) == (12, pytest.approx(960 * 360 / 256 / 2**12))
    assert south < 43.55 and north > 43.65 and west < 1.35 and east > 1.5
    view.zoomToExtent(view.extent)
    assert view.zoom == 12
    with pytest.raises(ValueError, match="latmin must be at most"):
        view.extent = (50, 1), (40, 2)
    assert view.extent == view.getExtent()


def test_a_map_is_served_only_the_files_that_were_named(save, fields):
    view, sent = Map(), []
    view.send = lambda message, buffers: sent.extend(zip(message["answers"], buffers, strict=True))
    view.addLayer(inter.loadLocalRaster(save("named.tif", fields)))
    save("other.tif", fields)
    requests = [{"kind": "locate", "name": name} for name in ("named.tif", "other.tif")]
    requests += [
        {"kind": "read", "url": Path(name).resolve().as_uri(), "offset": 0, "length": 2}
        for name in ("named.tif", "other.tif")
    ]
    view._hear(None, {"batch": "1", "requests": [*requests, {"kind": "script", "name": "../node/cli.js"}]}, [])
    assert ["has not named it" in answer.get("error", "") for answer, _ in sent] == [False, True, False, True, True]
    assert sent[2][1] == b"II"


def test_a_map_is_served_the_sources_of_a_named_vrt(save, fields):
    view, sent = Map(), []
    view.send = lambda message, buffers: sent.extend(message["answers"])
    names = [Path(save(name, fields)).resolve().as_uri() for name in ("part.tif", "apart.tif")]
    Path("whole.vrt").write_text(
        '<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand dataType="UInt16"><SimpleSource>'
        '<SourceFilename relativeToVRT="1">part.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>'
    )
    view.addLayer(inter.loadLocalRaster("whole.vrt"))
    requests = [{"kind": "locate", "name": name} for name in ("whole.vrt", *names)]
    requests += [{"kind": "read", "url": name, "offset": 0, "length": 2} for name in names]
    view._hear(None, {"batch": "1", "requests": requests}, [])
    assert ["error" in answer for answer in sent] == [False, False, True, False, True]


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits address space.")
def test_it_runs_with_many_workers_under_a_limit_on_address_space(save, fields):
    code = f"from rasterbook import inter; inter.loadLocalRaster({str(save('a.tif', fields))!r}).labelcc(9, 9).stats()"
    limited = 'ulimit -v 8000000; RASTERBOOK_NUM_THREADS=16 exec "$@"'
    subprocess.run(["/bin/sh", "-c", limited, "sh", sys.executable, "-c", code], check=True)


def test_frozen_chains_and_collections_never_change():
    scenes = inter.ImageCollection("SAMPLE").freeze()
    image = scenes.limit(1).process()
    before = image.toJSON()
    image.band("red").math("*", 2)
    image.copy().resample("cubic")
    assert image.toJSON() == before
    assert "limit" not in scenes.process().toJSON()["source"]
    assert [step["op"] for step in image.band("red").gradient().toJSON()["steps"]] == ["band", "gradient"]


def test_a_name_from_earth_engine_gets_a_hint():
    with pytest.raises(AttributeError, match="Use filterOnDate"):
        inter.ImageCollection("SAMPLE").filterDate("2020", "2021")


def test_the_engine_turns_off_the_compiler_that_mixes_up_bands():
    code = f"import({(DIST / 'node' / 'index.js').as_uri()!r}).then(() => console.log(%IsMaglevEnabled()))"
    assert subprocess.check_output([NODE, "--allow-natives-syntax", "-e", code], text=True) == "false\n"
