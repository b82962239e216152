"""Writes this folder's expected values with StarDist 0.9.2 and merge-stardist-masks 0.2.4.

    deno run -A scenes.ts SCRATCH && python make.py SCRATCH

Each zip is a very small model with random weights, an input, and what StarDist predicted for it.
"""

import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import stardist as sd
from merge_stardist_masks.naive_fusion import naive_fusion
from stardist import rays3d
from stardist.models import Config2D, Config3D, StarDist2D, StarDist3D

HERE, SCRATCH = Path(__file__).parent, Path(sys.argv[1])
rng = np.random.default_rng(0)


def areas(labels):
    return [*np.bincount(labels[labels > 0])[1:].tolist(), int((labels < 0).sum())]


def merges(number, scene, options):
    prob, dist, labels = (np.load(SCRATCH / f"{number}-{n}.npy") for n in ("prob", "dist", "labels"))
    grid, shape, solid = tuple(scene["grid"]), labels.shape, labels.ndim == 3
    rays = sd.Rays_GoldenSpiral(scene["rays"], scene.get("anisotropy")) if solid else None
    if solid:
        points, probs, dists = sd.non_maximum_suppression_3d(dist, prob, rays, grid, nms_thresh=0.4)
        kept = sd.polyhedron_to_label(dists, points, rays, shape, probs, verbose=False)
    else:
        points, probs, dists = sd.non_maximum_suppression(dist, prob, grid, nms_thresh=0.4)
        kept = sd.polygons_to_label(dists, points, shape, probs)
    fused = []
    for chosen in options:
        chosen = {re.sub("([A-Z])", r"_\1", key).lower(): value for key, value in chosen.items()}
        shorter = dist - chosen.pop("subtract_dist", 0)
        fused.append(areas(naive_fusion(shorter, prob, rays, grid=grid, **chosen)))
    lengths = (sd.star_dist3D if solid else sd.star_dist)(labels, rays or scene["rays"], grid=grid)
    return {
        "points": points.ravel().tolist(),
        "nms": areas(kept),
        "fusion": fused,
        "ray_sums": lengths.reshape(-1, scene["rays"]).sum(0, float).round(2).tolist(),
        "prob_sum": sd.edt_prob(labels, scene.get("anisotropy")).sum(dtype=float).round(3),
    }


def network(name, config, weights_file, shape):
    model = (StarDist2D if config.n_dim == 2 else StarDist3D)(config, name, str(SCRATCH))
    for variable in model.keras_model.weights:
        if len(variable.shape) == 1:
            positive = "gamma" in variable.path or "variance" in variable.path
            variable.assign(rng.uniform(*((1, 2) if positive else (0, 0.3)), variable.shape))
    model.keras_model.save_weights(str(SCRATCH / name / weights_file))
    image = rng.integers(0, 4, (config.n_channel_in, *shape), np.uint8)
    np.save(SCRATCH / name / "image.npy", image)
    maps = model.predict(np.moveaxis(image, 0, -1).astype(np.float32))
    for key, array in zip(("prob", "dist", "classProb"), maps):
        np.save(SCRATCH / name / f"{key}.npy", array)
    shutil.make_archive(HERE / name, "zip", SCRATCH, name)


listed = json.loads((SCRATCH / "scenes.json").read_text())
kinds = [rays3d.Rays_Octo(2), rays3d.Rays_Tetra(2), rays3d.Rays_Cartesian(5, 4),
         sd.Rays_GoldenSpiral(12, (3, 1, 1.2))]
(HERE / "expected.json").write_text(json.dumps({
    "merges": [merges(i, scene, listed["options"]) for i, scene in enumerate(listed["scenes"])],
    "rays": [
        {
            "record": rays.to_json(),
            "directions": rays.vertices.astype(float).round(6).ravel().tolist(),
            "faces": sorted(sorted(face) for face in rays.faces.tolist()),
        }
        for rays in kinds
    ],
}))

small = {"unet_n_filter_base": 3, "net_conv_after_unet": 4}
network("unet-2d-classes-keras3", Config2D(
    n_rays=5, n_channel_in=3, n_classes=2, grid=(2, 4), unet_n_depth=2, unet_batch_norm=True, **small,
), "best.weights.h5", (21, 37))
network("unet-3d", Config3D(rays=6, grid=(1, 2, 2), unet_n_depth=1, **small), "weights_best.h5", (5, 11, 9))
for name, normalized in (("resnet-3d", False), ("resnet-3d-batchnorm", True)):
    network(name, Config3D(
        rays=6, grid=(1, 2, 2), backbone="resnet", resnet_n_blocks=2, resnet_n_filter_base=2,
        resnet_batch_norm=normalized, net_conv_after_resnet=4,
    ), "weights_best.h5", (5, 11, 9))
