"""Scores or differences two maps of four classes with rasterio and NumPy.

Usage: rasters.py score MAP TRUTH | change BEFORE AFTER OUT
"""

import json
import sys

import numpy as np
import rasterio

CLASSES, NODATA = 4, 255


def main() -> None:
    work, *paths = sys.argv[1:]
    with rasterio.open(paths[0]) as one, rasterio.open(paths[1]) as other:
        first, second, profile = one.read(1), other.read(1), one.meta
    known = (first != NODATA) & (second != NODATA)
    pairs = first * CLASSES + second
    if work == "score":
        confusion = np.bincount(pairs[known], minlength=CLASSES**2).reshape(CLASSES, CLASSES)
        print(json.dumps({"overall_accuracy": confusion.trace() / confusion.sum()}))
        return
    pairs[first == second] = 0
    pairs[~known] = NODATA
    profile.update(driver="COG", compress="deflate", level=1, num_threads="all_cpus", resampling="nearest")
    with rasterio.open(paths[2], "w", **profile) as out:
        out.write(pairs, 1)


if __name__ == "__main__":
    main()
