"""Reports as JSON what h5py finds in an .h5sc file: read_cells.py FILE."""

import json
import sys

import h5py

with h5py.File(sys.argv[1]) as file:
    images = file["obsm/single_cell_images"]
    print(
        json.dumps(
            {
                "shape": images.shape,
                "ids": file["obs/scportrait_cell_id"][:].tolist(),
                "centroidX": file["obs/centroid_x"][:].tolist(),
                "maskAreas": images[:, 0].sum(axis=(1, 2), dtype="float64").tolist(),
            }
        )
    )
