"""Reads a list of GeoJSON geometries from stdin, and prints what Shapely finds for each."""

import json
import sys

from shapely.geometry import shape
from shapely.validation import explain_validity

shapes = [shape(geometry) for geometry in json.load(sys.stdin)]
json.dump([{"validity": explain_validity(each), "area": each.area} for each in shapes], sys.stdout)
