"""Canny's edges by ITK and Harris's response by SciPy, from a TIFF's first band to raw doubles."""

import sys

import numpy as np
import SimpleITK as sitk
from scipy.ndimage import gaussian_filter


def canny(values, variance, lower, upper):
    image = sitk.GetImageFromArray(values)
    return sitk.GetArrayFromImage(sitk.CannyEdgeDetection(image, lower, upper, [variance] * 2))


def response(entries, sigma_d, sigma_i, alpha):
    xx, xy, yy = (sigma_d**2 * gaussian_filter(entry, sigma_i, mode="nearest") for entry in entries)
    return xx * yy - xy**2 - alpha * (xx + yy) ** 2


def harris(values, sigma_d, *rest):
    x, y = (gaussian_filter(values, sigma_d, order, mode="nearest") for order in [(0, 1), (1, 0)])
    return response([x * x, x * y, y * y], sigma_d, *rest)


def hessian(values, sigma_d, *rest):
    # SciPy's second derivative does not quite sum to 0, so the mean is taken out first.
    level = values - values.mean()
    entries = [gaussian_filter(level, sigma_d, order, mode="nearest") for order in [(0, 2), (1, 1), (2, 0)]]
    return response(entries, sigma_d, *rest)


if __name__ == "__main__":
    name, source, target, *numbers = sys.argv[1:]
    sitk.ProcessObject.SetGlobalWarningDisplay(False)
    band = sitk.GetArrayFromImage(sitk.ReadImage(source)).astype(np.float64)
    globals()[name](band, *map(float, numbers)).astype(np.float64).tofile(target)
