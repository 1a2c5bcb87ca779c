"""Higra's Ward tree and scikit-learn's forest. Prints figures, the time first."""

import sys
import time

import geopandas
import higra as hg
import numpy as np
import rasterio
from rasterio.features import rasterize
from scipy import ndimage
from sklearn.ensemble import RandomForestClassifier


def unexplained(pixels, labels):
    _, own, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    return sum(((band - (np.bincount(own, band) / sizes)[own]) ** 2).mean() for band in pixels.T) / pixels.var(0).sum()


def ward(path, ours):
    """The variance that is left by its segments and by ours, at our number of them."""
    bands, labels = rasterio.open(path).read().astype(float), rasterio.open(ours).read(1).ravel()
    pixels, count = bands.reshape(len(bands), -1).T.copy(), len(np.unique(labels))
    start = time.perf_counter()
    tree, levels = hg.binary_partition_tree_ward_linkage(hg.get_4_adjacency_graph(bands.shape[1:]), pixels)
    theirs = hg.labelisation_horizontal_cut_from_num_regions(tree, levels, count).ravel()
    return time.perf_counter() - start, count, unexplained(pixels, theirs), unexplained(pixels, labels)


def forest(path, training, validation):
    """The time to predict, and the accuracy before and after a majority of 5 by 5."""
    image = rasterio.open(path)
    bands = image.read(masked=True)
    pixels, valid = bands.data.reshape(len(bands), -1).T, ~bands.mask.any(0).ravel()
    zones, points = (geopandas.read_file(name).to_crs(image.crs) for name in (training, validation))
    labels = rasterize(zip(zones.geometry, zones.id, strict=True), image.shape, transform=image.transform).ravel()
    model = RandomForestClassifier(random_state=0).fit(pixels[valid & (labels > 0)], labels[valid & (labels > 0)])
    classes, times = np.zeros(image.shape, int), []
    for _ in range(3):
        start = time.perf_counter()
        classes.ravel()[valid] = model.predict(pixels[valid])
        times.append(time.perf_counter() - start)
    votes = [ndimage.convolve((classes == k) * 1, np.ones((5, 5), int), mode="constant") for k in model.classes_]
    rows, columns = np.array(rasterio.transform.rowcol(image.transform, points.geometry.x, points.geometry.y))
    inside = (rows >= 0) & (rows < image.height) & (columns >= 0) & (columns < image.width)
    at, known = (rows[inside], columns[inside]), points.id[inside].to_numpy()
    maps = classes, model.classes_[np.argmax(votes, 0)]
    return sorted(times)[1], *((one[at] == known)[classes[at] > 0].mean() for one in maps)


if __name__ == "__main__":
    print(*globals()[sys.argv[1]](*sys.argv[2:]))
