"""Reports as JSON what h5py and anndata find: read_h5sc.py TASK FILE... FILE.f32 holds the float32 originals."""

import json
import sys
import warnings

import h5py
import numpy as np


def originals(path):
    with np.errstate(all="ignore"):
        return np.fromfile(path + ".f32", "float32").astype("float16")


def same_bits(a, b):
    return a.dtype == b.dtype and a.shape == b.shape and a.tobytes() == b.tobytes()


def typed(value):
    array = np.asarray(value)
    if array.dtype.kind == "S":
        return ["bytes", [text.decode() for text in array]]
    is_text = array.dtype.kind in "OU" and all(isinstance(text, str) for text in array.flat)
    return ["str" if is_text else array.dtype.name, array.tolist()]


def columns(frame):
    return [["index", *typed(frame.index)]] + [[name, *typed(frame[name])] for name in frame]


def report(path):
    import anndata

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        adata = anndata.read_h5ad(path)
    with h5py.File(path) as file:
        images = file["obsm/single_cell_images"]
        expected = originals(path).reshape(images.shape)
        picks = np.random.default_rng(1).permutation(len(images))[:200]
        return {
            "warnings": [str(warning.message) for warning in caught],
            "root": dict(file.attrs),
            "dtype": images.dtype.name,
            "shape": images.shape,
            "chunks": images.chunks,
            "compression": images.compression,
            "equal": {
                "h5py": same_bits(images[:], expected),
                "anndata": same_bits(adata.obsm["single_cell_images"], expected),
                "randomAccess": all(same_bits(images[i, -1], expected[i, -1]) for i in picks),
            },
            "attributes": {name: typed(value) for name, value in images.attrs.items()},
            "uns": {name: typed(value) for name, value in adata.uns["single_cell_images"].items()},
            "obs": columns(adata.obs),
            "var": columns(adata.var),
        }


def filter_masks(path):
    with h5py.File(path) as file:
        images = file["obsm/single_cell_images"].id
        return [images.get_chunk_info(i).filter_mask for i in range(images.get_num_chunks())]


def edit(path):
    import anndata
    from anndata.experimental import write_elem

    with h5py.File(path, "r+") as file:
        obs, images = file["obs"], file["obsm/single_cell_images"]
        added = [f"added_{i}" for i in range(20)]
        for i, name in enumerate(added):
            write_elem(obs, name, np.arange(len(images)) + i)
        obs.attrs["column-order"] = [*obs.attrs["column-order"], *added]
        obs["_index"][0] = "first"
        write_elem(file["uns/single_cell_images"], "note", "edited", dataset_kwargs={})
        write_elem(file["layers"], "ones", np.ones(images.shape[:2]))
        del file["uns/single_cell_images/compression"]
        images.attrs["compression"] = "replaced"
        # Raw planes become compressed ones, and the other way round.
        expected = originals(path).reshape(images.shape)
        expected[:100] = expected[101:201]
        images[:100] = expected[:100]
    adata = anndata.read_h5ad(path)
    return {
        "columns": list(adata.obs),
        "lastRow": adata.obs.iloc[-1].tolist(),
        "index": list(adata.obs.index[:3]),
        "note": adata.uns["single_cell_images"]["note"],
        "layers": list(adata.layers),
        "equal": same_bits(adata.obsm["single_cell_images"], expected),
    }


def large(path):
    with h5py.File(path) as file:
        return {i: np.unique(file["obsm/single_cell_images"][i]).tolist() for i in (2046, 2047, 2048, 2099)}


def halves(path):
    ours, theirs = np.fromfile(path, "float16"), originals(path)
    # Where NumPy converts in hardware, it turns signalling NaNs into quiet ones.
    signalling = np.isnan(theirs) & np.isnan(ours) & (ours.view("uint16") & 0x200 == 0)
    different = (ours.view("uint16") != theirs.view("uint16")) & ~signalling
    return {"compared": len(ours), "different": int(different.sum())}


task = {task.__name__: task for task in (report, filter_masks, edit, large, halves)}[sys.argv[1]]
print(json.dumps({path: task(path) for path in sys.argv[2:]}))
