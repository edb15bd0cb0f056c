"""Times what the Python tools call for one benchmark case, on the inputs that cytotile had, and prints JSON.

Usage: peers.py <case> <folder of inputs>
"""
import json
import sys
import time
import warnings
from pathlib import Path

import cv2
import numpy as np
import rasterio.features
import skfmm
import skimage.feature
import skimage.filters
import skimage.measure
import skimage.morphology
import skimage.segmentation
from scipy import ndimage

disk = skimage.morphology.disk


def to_unit(values):
    limits = np.quantile(values, (0.001, 0.999))
    return ((values - limits[0]) / (np.ptp(limits) or 1)).clip(0, 1)


def rasterize(polygons):
    shapes = [(feature["geometry"], label) for label, feature in enumerate(polygons, 1)]
    return {"python": lambda: rasterio.features.rasterize(shapes, (1500, 1500), dtype="int32")}


def vectorize(labels):
    signed = labels.astype("int32")
    return {"python": lambda: list(rasterio.features.shapes(signed, signed != 0))}


def measure(labels, image):
    wanted = "area bbox centroid axis_major_length intensity_mean intensity_min intensity_max".split()
    return {"python": lambda: skimage.measure.regionprops_table(labels, image.transpose(1, 2, 0), wanted)}


def normalizePercentile(image):
    return {"python": lambda: to_unit(image)}


def distanceTransform(mask):
    return {
        "python": lambda: ndimage.distance_transform_edt(mask),
        "opencv": lambda: cv2.distanceTransform(mask, cv2.DIST_L2, cv2.DIST_MASK_PRECISE),
    }


def voronoiTransform(points, side):
    free = np.full((side, side), True)
    free[points[1::2], points[0::2]] = False

    def offsets():
        nearest = ndimage.distance_transform_edt(free, None, False, True)
        return nearest - np.indices(free.shape)

    return {"python": offsets}


def connectedComponents(mask):
    return {"python": lambda: ndimage.label(mask), "opencv": lambda: cv2.connectedComponents(mask, None, 4)}


def dilate(mask):
    shape = disk(7)
    return {"python": lambda: skimage.morphology.binary_dilation(mask, shape), "opencv": lambda: cv2.dilate(mask, shape)}


def gaussian(image):
    return {
        "python": lambda: ndimage.gaussian_filter(image, sigma=4),
        "opencv": lambda: cv2.GaussianBlur(image, (33, 33), sigmaX=4, borderType=cv2.BORDER_REFLECT),
    }


def medianFilter(image):
    return {"python": lambda: ndimage.median_filter(image, size=51)}


def segmentGlobal(image):
    """The steps of SPARCSpy's segment_global_threshold."""

    def cells():
        bright = image > skimage.filters.threshold_otsu(image.astype("float64"), 512)
        cores = skimage.morphology.binary_dilation(skimage.morphology.binary_erosion(bright, disk(4)), disk(3))
        rows, columns = skimage.feature.peak_local_max(ndimage.distance_transform_edt(cores), 10, footprint=disk(7)).T
        seeds = np.zeros_like(image, "int32")
        seeds[rows, columns] = 1 + np.arange(rows.size)
        region = skimage.morphology.binary_dilation(cores, disk(4))
        travel = skfmm.distance(np.ma.array(1.0 * (seeds == 0), mask=~region))
        return skimage.segmentation.watershed(travel, seeds, mask=region)

    return {"python": cells}


def extractCells(labels, image):
    """The steps of scPortrait's HDF5CellExtraction, without the file."""

    def picture(label, top, left):
        rows, columns = slice(top, top + 128), slice(left, left + 128)
        filled = ndimage.binary_fill_holes(labels[rows, columns] == label)
        mask = ndimage.gaussian_filter(filled.astype("float64"), sigma=1, mode="nearest")
        return np.stack([mask] + [to_unit(mask * channel) for channel in image[:, rows, columns]]).astype("float16")

    def pictures():
        corners = {cell.label: np.rint(cell.centroid).astype(int) - 64 for cell in skimage.measure.regionprops(labels)}
        fits = lambda corner: corner.min() > 0 and (corner + 128 < labels.shape).all()
        return np.stack([picture(label, *corner) for label, corner in corners.items() if fits(corner)])

    return {"python": pictures}


def time_ms(call):
    """The median of up to nine runs after a warm-up. What takes over a second is run once."""
    def once():
        began = time.perf_counter()
        call()
        return 1000 * (time.perf_counter() - began)

    first = once()
    return first if first > 1000 else float(np.median([once() for _ in range(9 if first < 200 else 3)]))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    name, folder = sys.argv[1:]
    read = lambda path: np.load(path).squeeze() if path.suffix == ".npy" else json.loads(path.read_text())
    calls = globals()[name](**{path.stem: read(path) for path in Path(folder).iterdir()}) if name in globals() else {}
    print(json.dumps({peer: time_ms(call) for peer, call in calls.items()}))
