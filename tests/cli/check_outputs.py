"""Reports as JSON what Python's readers find in the command's files: check_outputs.py TASK FILE..."""

import hashlib
import json
import sys

import numpy as np


def cells(path):
    import anndata
    import h5py

    def by_id(images):
        ids = adata.obs["scportrait_cell_id"]
        return {int(id): hashlib.sha256(images[row].tobytes()).hexdigest() for row, id in enumerate(ids)}

    adata = anndata.read_h5ad(path)
    with h5py.File(path) as file:
        images = file["obsm/single_cell_images"]
        return {
            "dtype": images.dtype.name,
            "compression": images.compression,
            "channels": list(adata.uns["single_cell_images"]["channel_names"]),
            "identities": adata.obs[["polygon_id", "class"]].values.tolist(),
            "h5py": by_id(images),
            "anndata": by_id(adata.obsm["single_cell_images"]),
        }


def labels(path):
    import tifffile

    with tifffile.TiffFile(path) as file:
        image = file.asarray()
        return {"isOme": file.is_ome, "shape": image.shape, "areas": np.bincount(image.ravel())[1:].tolist()}


def outlines(path):
    from shapely.geometry import shape

    with open(path, encoding="utf-8") as file:
        shapes = [shape(feature["geometry"]) for feature in json.load(file)["features"]]
    shapes.sort(key=lambda each: each.area)
    return {
        "invalid": sum(not each.is_valid for each in shapes),
        "areas": [each.area for each in shapes],
        "length": sum(each.length for each in shapes),
    }


print(json.dumps([globals()[sys.argv[1]](path) for path in sys.argv[2:]]))
