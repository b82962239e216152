"""Makes the two timed cases, and times StarDist and naive_fusion on them.

    python cases.py MODEL OUT

OUT/2d and OUT/3d each get prob.npy, dist.npy, the peers' nms.npy and fusion.npy, and case.json.
OUT/2d also gets image.tif, from which MODEL predicted the maps.
"""

import itertools
import json
import sys
import time
from pathlib import Path

import numpy as np
import stardist
import tifffile
from csbdeep.utils import normalize
from merge_stardist_masks.naive_fusion import naive_fusion
from scipy.ndimage import gaussian_filter
from stardist.data import test_image_nuclei_2d, test_image_nuclei_3d
from stardist.models import StarDist2D


def clock(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def tiled(tile, times, rng, offset=0):
    """`times` copies along each axis, each mirrored at random and with labels `offset` higher."""
    copies = np.empty((times,) * tile.ndim, object)
    for number, place in enumerate(itertools.product(range(times), repeat=tile.ndim)):
        mirrored = np.flip(tile, tuple(np.flatnonzero(rng.random(tile.ndim) < 0.5)))
        copies[place] = mirrored + (mirrored > 0) * number * offset
    return np.block(copies.tolist()).astype(np.uint16)


def untie(prob):
    """Steps equal probabilities apart, since the peers order them as their sort happens to."""
    prob = prob.astype(np.float32)
    places = np.flatnonzero(prob > 0.25)
    last = np.float32(0)
    for place in places[np.argsort(prob.flat[places], kind="stable")]:
        last = prob.flat[place] = max(prob.flat[place], np.nextafter(last, np.float32(2)))
    return prob


def noisy_maps(labels, grid, rng, rays):
    """What an imperfect network might predict. `rays` is a count in 2D."""
    measure = stardist.star_dist if labels.ndim == 2 else stardist.star_dist3D
    dist = gaussian_filter(measure(labels, rays, grid=grid), [0.4] * labels.ndim + [0])
    dist = np.maximum(dist * rng.normal(1, 0.04, dist.shape), 1e-3).astype(np.float32)
    prob = stardist.edt_prob(labels)[tuple(slice(None, None, step) for step in grid)]
    return untie(prob * rng.uniform(0.85, 0.98, prob.shape)), dist


def suppressed(prob, dist, rays, **settings):
    shape = tuple(np.multiply(prob.shape, settings["grid"]))
    if prob.ndim == 2:
        points, probs, dists = stardist.non_maximum_suppression(dist, prob, **settings)
        return stardist.polygons_to_label(dists, points, shape, prob=probs)
    points, probs, dists = stardist.non_maximum_suppression_3d(dist, prob, rays, **settings)
    return stardist.polyhedron_to_label(dists, points, rays, shape, prob=probs, verbose=False)


def save(folder, prob, dist, rays, prob_thresh, seconds):
    settings = {"grid": (2,) * prob.ndim, "prob_thresh": prob_thresh, "nms_thresh": 0.3}
    nms, seconds["nms"] = clock(lambda: suppressed(prob, dist, rays, **settings))
    fusion, seconds["fusion"] = clock(
        lambda: naive_fusion(dist, prob, rays, prob_thresh, settings["grid"])
    )
    for name, array in {"prob": prob, "dist": dist, "nms": nms, "fusion": fusion}.items():
        np.save(folder / f"{name}.npy", array)
    (folder / "case.json").write_text(json.dumps({**settings, "seconds": seconds}))


def main(model_folder, out):
    flat, solid = out / "2d", out / "3d"
    for folder in (flat, solid):
        folder.mkdir(parents=True, exist_ok=True)

    rng = np.random.default_rng(0)
    image = tiled(test_image_nuclei_2d(), 4, rng)
    image += rng.integers(0, 3, image.shape).astype(np.uint16)
    tifffile.imwrite(flat / "image.tif", image)
    model = StarDist2D(None, model_folder.name, str(model_folder.parent))
    prob, dist = model.predict(normalize(image, 1, 99.8))
    warm = sorted(
        clock(lambda: model.predict_instances(normalize(image, 1, 99.8)))[1] for _ in range(3)
    )
    save(flat, untie(prob), dist, None, 0.43, {"warm": warm[1]})

    rng = np.random.default_rng(0)
    tile = test_image_nuclei_3d(return_mask=True)[1][:30, :60, :56].astype(np.int64)
    rays = stardist.Rays_GoldenSpiral(96)
    labels = tiled(tile, 2, rng, offset=tile.max())
    save(solid, *noisy_maps(labels, (2, 2, 2), rng, rays), rays, 0.5, {})


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
