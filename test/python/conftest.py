import numpy as np
import pytest
import rasterio
from distributed import Client, LocalCluster

TRANSFORM = rasterio.Affine(10, 0, 360000, 0, -10, 4830000)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def save():
    """Writes bands with GDAL, and returns the name."""

    def write(name, bands, **profile):
        count, height, width = bands.shape
        with rasterio.open(
            name, "w", "GTiff", width, height, count, "EPSG:32631", TRANSFORM, bands.dtype, **profile
        ) as file:
            file.write(bands)
        return name

    return write


@pytest.fixture
def fields():
    """Two bands of 700 × 900 pixels, in noisy squares of 50."""
    random = np.random.default_rng(1)
    levels = random.permutation(2 * 14 * 18).reshape(2, 14, 18) * 100 + 100
    return (levels.repeat(50, 1).repeat(50, 2) + random.integers(0, 9, (2, 700, 900))).astype("uint16")


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as own:
        yield own
