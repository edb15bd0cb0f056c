"""Prints what tifffile or Pillow finds in a file that cytotile wrote."""
import json, sys, zlib
from xml.etree import ElementTree

import numpy as np, tifffile
from PIL import Image


def checksum(pixels, interleaved):
    return zlib.crc32(np.ascontiguousarray(np.moveaxis(pixels, -1, 0) if interleaved else pixels).tobytes())


if sys.argv[1].endswith('.png'):
    picture = Image.open(sys.argv[1])
    pixels = np.asarray(picture)
    found = {'crc': checksum(pixels.astype('u2') if picture.mode.startswith('I') else pixels, pixels.ndim == 3)}
else:
    with tifffile.TiffFile(sys.argv[1]) as file:
        series, root = file.series[0], ElementTree.fromstring(file.ome_metadata)
        found = {
            'kind': series.kind,
            'axes': series.axes,
            'dtype': series.dtype.name,
            'big': file.is_bigtiff,
            'tiled': file.pages[0].is_tiled,
            'crcs': [checksum(level.asarray(), series.axes.endswith('S')) for level in series.levels],
            'names': [channel.get('Name') for channel in root.findall('.//{*}Channel')],
            'size': root.find('.//{*}Pixels').get('PhysicalSizeX'),
        }
print(json.dumps(found))
