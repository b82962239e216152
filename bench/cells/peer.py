"""peer.py JOB FOLDER: times a peer on the folder's arrays, and writes its results to theirs.bin."""

import json
import sys
import time

import numpy as np

job, folder = sys.argv[1:]


def read(name, dtype):
    return np.fromfile(f"{folder}/{name}.bin", dtype)


def points():
    return np.column_stack([read("x", "<f8"), read("y", "<f8")])


def measure():
    from skimage.measure import regionprops_table

    labels = read("labels", "<u4")
    side = round(labels.size**0.5)
    labels = labels.reshape(side, side)
    image = np.ascontiguousarray(np.moveaxis(read("image", "<u2").reshape(-1, side, side), 0, -1))
    names = "centroid area eccentricity perimeter solidity intensity_mean intensity_min intensity_max"
    return lambda: list(regionprops_table(labels, image, properties=names.split()).values())


def dbscan():
    from sklearn.cluster import DBSCAN

    xy = points()
    return lambda: DBSCAN(eps=30, min_samples=5, n_jobs=-1).fit(xy).labels_ + 1


def nearest():
    from scipy.spatial import cKDTree

    sources, targets = np.split(points(), 2)
    return lambda: cKDTree(targets).query(sources, workers=-1)[0]


def permutations():
    from scipy.spatial import cKDTree

    xy, random = points(), np.random.default_rng(1)
    tenth = len(xy) // 10

    def median(order):
        return np.median(cKDTree(xy[order[tenth : 4 * tenth]]).query(xy[order[:tenth]])[0])

    def work():
        observed = median(np.arange(len(xy)))
        null = np.array([median(random.permutation(len(xy))) for _ in range(10000)])
        return [observed, null.mean(), null.std(ddof=1), ((null <= observed).sum() + 1) / 10001]

    return work


work = {"measure": measure, "dbscan": dbscan, "nearest": nearest, "permutations": permutations}[job]()
start = time.perf_counter()
result = work()
print(json.dumps({"seconds": time.perf_counter() - start}))
np.asarray(result, "<f8").tofile(f"{folder}/theirs.bin")
