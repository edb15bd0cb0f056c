"""From a slide and its polygons to a CSV file with OpenSlide, rasterio and SciPy, tile by tile. Prints JSON.

Usage: end_to_end.py <slide> <polygons.geojson> <cells.csv>
"""
import json
import sys
import time
from collections import defaultdict

import numpy as np
import openslide
from rasterio import Affine, features
from scipy import ndimage

TILE = 2048


def measure(slide_path, polygon_path, csv_path):
    slide = openslide.OpenSlide(slide_path)
    # Each cell is measured whole, in the tile that has its top left corner, so nothing needs merging.
    tiles = defaultdict(list)
    for label, feature in enumerate(json.load(open(polygon_path))["features"], 1):
        ring = np.array(feature["geometry"]["coordinates"][0])
        left, top = ring.min(axis=0).clip(0).astype(int) // TILE * TILE
        tiles[left, top].append((label, feature["geometry"], ring.max(axis=0)))
    rows, reading = [], 0
    for (left, top), cells in tiles.items():
        width, height = np.ceil(np.max([corner for *_, corner in cells], axis=0)).astype(int) - (left, top)
        began = time.perf_counter()
        pixels = np.asarray(slide.read_region((left, top), 0, (width, height)))
        reading += time.perf_counter() - began
        shapes = [(geometry, number) for number, (_, geometry, _) in enumerate(cells, 1)]
        drawn = features.rasterize(shapes, (height, width), transform=Affine.translation(left, top), dtype="int32")
        # SciPy sorts what it is given, so it gets the cells' pixels only.
        ys, xs = drawn.nonzero()
        owners, numbers = drawn[ys, xs], np.arange(1, len(cells) + 1)
        columns = [[label for label, *_ in cells], np.bincount(owners, minlength=len(cells) + 1)[1:]]
        columns += [ndimage.mean(xs, owners, numbers) + left, ndimage.mean(ys, owners, numbers) + top]
        for channel in pixels[ys, xs, :3].T:
            statistics = (ndimage.mean, ndimage.standard_deviation, ndimage.minimum, ndimage.maximum)
            columns += [statistic(channel, owners, numbers) for statistic in statistics]
        rows.append(np.column_stack(columns))
    table = np.concatenate(rows)
    np.savetxt(csv_path, table, delimiter=",", fmt="%.10g")
    return {"cells": len(table), "meanRed": table[:, 4].mean(), "readingSeconds": reading}


began = time.perf_counter()
print(json.dumps({**measure(*sys.argv[1:]), "seconds": time.perf_counter() - began}))
