"""`make` writes a study; `check` reads cellplan's exports of it with the tools that they are for."""

import json
import os
import sys

import anndata
import numpy as np
import pandas as pd
import roifile
import tifffile

# Tiles of 6 x 6 pixels along each side. The first sample has labels above 65,535.
SAMPLES = {"large": 260, "001": 8}
PIXEL_SIZE = 0.325


def inputs(side):
    """Objects of random pixels, so with holes, separate pieces and pixels that touch at corners."""
    random = np.random.default_rng(side)
    ids = np.arange(1, side * side + 1, dtype="u4").reshape(side, side)
    labels = ids.repeat(6, 0).repeat(6, 1) * (random.random((side * 6, side * 6)) < 0.95)
    return labels, random.integers(0, 1000, (2, *labels.shape), dtype="u2")


def make():
    os.makedirs("raw")
    os.makedirs("masks")
    metadata = {"axes": "CYX", "Channel": {"Name": ["CD3", "CD8"]}}
    metadata |= {"PhysicalSizeX": PIXEL_SIZE, "PhysicalSizeY": PIXEL_SIZE}
    for name, side in SAMPLES.items():
        labels, image = inputs(side)
        tifffile.imwrite(f"raw/{name}.ome.tif", image, metadata=metadata)
        tifffile.imwrite(f"masks/{name}.tif", labels)


def paint(outlines, shape):
    """The label image that closed rings enclose, by summing their vertical edges along each row."""
    edges = np.zeros((shape[0] + 1, shape[1] + 1), int)
    for label, rings in outlines:
        for ring in rings:
            for (x, y), (_, next_y) in zip(ring, ring[1:] + ring[:1]):
                edges[int(next_y), int(x)] += label
                edges[int(y), int(x)] -= label
    return edges.cumsum(0).cumsum(1)[:-1, :-1]


def rings_of(geometry):
    parts = [geometry["coordinates"]] if geometry["type"] == "Polygon" else geometry["coordinates"]
    return [ring for part in parts for ring in part]


def check_sample(name, cells):
    labels, image = inputs(SAMPLES[name])
    area = np.bincount(labels.ravel())[1:]
    mean = lambda values: np.bincount(labels.ravel(), values.ravel())[1:] / area
    means = np.stack([mean(channel) for channel in image], 1)
    y, x = map(mean, np.indices(labels.shape))
    bright = means[:, 0] > 500

    yield "label TIFF", np.array_equal(tifffile.imread(f"out/{name}/bodies.labels.tif"), labels)
    with tifffile.TiffFile(f"out/{name}/bodies.labels.ome.tif") as file:
        pixels = tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"]
        yield "OME labels", np.array_equal(file.asarray(), labels)
        yield "OME pixel size", pixels["PhysicalSizeX"] == PIXEL_SIZE
    yield "OME image", np.array_equal(tifffile.imread(f"out/{name}/both.ome.tif"), image.sum(0))

    rois = roifile.roiread(f"out/{name}/bodies.rois.zip")
    outlines = ((int(roi.name), [r.tolist() for r in roi.coordinates(multi=True)]) for roi in rois)
    yield "ROI outlines", np.array_equal(paint(outlines, labels.shape), labels)

    with open(f"out/{name}/bodies.geojson") as file:
        features = json.load(file)["features"]
    described = [feature["properties"] for feature in features]
    outlines = ((int(f["properties"]["name"]), rings_of(f["geometry"])) for f in features)
    yield "GeoJSON outlines", np.array_equal(paint(outlines, labels.shape), labels)
    yield "GeoJSON classes", np.array_equal(["classification" in p for p in described], bright)
    yield "GeoJSON values", np.allclose([p["measurements"]["CD8"] for p in described], means[:, 1])

    own = cells[cells.obs["sample"] == name]
    yield "AnnData X", list(own.var_names) == ["CD3", "CD8"] and np.allclose(own.X, means)
    yield "AnnData ids", np.array_equal(own.obs["id"], np.arange(len(area)) + 1)
    yield "AnnData types", np.array_equal(own.obs["type"] == "Bright", bright)
    yield "AnnData positions", np.allclose(own.obsm["spatial"], np.stack([x, y], 1))

    table = lambda folder: pd.read_csv(f"out/steinbock/{folder}/{name}.csv", index_col="Object")
    shapes = table("regionprops")[["area", "centroid-0", "centroid-1"]]
    mask = tifffile.imread(f"out/steinbock/masks/{name}.tiff")
    yield "steinbock intensities", np.allclose(table("intensities"), means)
    yield "steinbock regionprops", np.allclose(shapes, np.stack([area, y, x], 1))
    yield "steinbock masks", np.array_equal(mask, labels)


def check():
    cells, checks = anndata.read_h5ad("out/cells.h5ad"), {}
    for sample in SAMPLES:
        for name, agrees in check_sample(sample, cells):
            checks[name] = checks.get(name, True) and bool(agrees)
    print(json.dumps({"cells": cells.n_obs, "checks": checks}))


{"make": make, "check": check}[sys.argv[1]]()
