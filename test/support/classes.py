"""What scikit-learn and SciPy make of some images. Prints JSON."""

import json
import sys

import geopandas
import numpy as np
import rasterio
from rasterio.features import rasterize
from scipy import ndimage
from sklearn import metrics
from sklearn.cluster import KMeans
from sklearn.ensemble import RandomForestClassifier


def trained(image, training):
    """A forest, the image's pixels in rows, and which of them are valid."""
    bands = image.read(masked=True)
    pixels, valid = bands.data.reshape(len(bands), -1).T, ~bands.mask.any(0).ravel()
    zones = geopandas.read_file(training).to_crs(image.crs)
    labels = rasterize(zip(zones.geometry, zones.id, strict=True), image.shape, transform=image.transform).ravel()
    taken = valid & (labels > 0)
    return RandomForestClassifier(oob_score=True, random_state=0).fit(pixels[taken], labels[taken]), pixels, valid


def forest(path, training):
    model, _, _ = trained(rasterio.open(path), training)
    return {"outOfBag": model.oob_score_, "importance": model.feature_importances_.tolist()}


def scores(known, found):
    known, found = json.loads(known), json.loads(found)
    return {
        "overall": metrics.accuracy_score(known, found),
        "kappa": metrics.cohen_kappa_score(known, found),
        "matrix": metrics.confusion_matrix(known, found).tolist(),
    }


def clusters(path, ours, centres):
    """The labels from some centres, and our scatter as a share of that of the best of ten starts."""
    pixels = np.stack([band.ravel() for band in rasterio.open(path).read()], 1).astype(float)
    labels, start = rasterio.open(ours).read(1).ravel(), np.array(json.loads(centres))
    scatter = sum(pixels[labels == k].var(0).sum() * (labels == k).sum() for k in np.unique(labels))
    best = KMeans(len(start), n_init=10, random_state=0).fit(pixels)
    return {
        "labels": KMeans(len(start), init=start, tol=0).fit(pixels).labels_.tolist(),
        "share": scatter / best.inertia_,
    }


def filtered(path, name, side):
    return getattr(ndimage, name)(rasterio.open(path).read(1), size=int(side)).ravel().tolist()


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
