"""Runs the peers on small cases that cover every kind of network, of rays and of option.

    python variants.py DATA OUT

Each case is a folder of OUT, and OUT/variants.json lists them.
"""

import json
import sys
from pathlib import Path

sys.dont_write_bytecode = True  # importing cases.py leaves nothing beside it

import numpy as np
import stardist
import tifffile
from cases import naive_fusion, noisy_maps, normalize, suppressed
from stardist import rays3d
from stardist.data import test_image_nuclei_2d, test_image_nuclei_3d
from stardist.models import Config2D, Config3D, StarDist2D, StarDist3D

DATA, OUT = map(Path, sys.argv[1:])
MODELS = DATA / "stardist-models"
rng = np.random.default_rng(1)
listed = {"networks": [], "instances": [], "merges": [], "targets": []}


def add(kind, name, arrays, **facts):
    (OUT / name).mkdir(parents=True, exist_ok=True)
    for key, array in arrays.items():
        np.save(OUT / name / f"{key}.npy", array)
    listed[kind].append({"name": name, **facts})


def random_network(name, settings, weights_file):
    """A config with random weights, on an image whose sides need padding."""
    solid = settings.get("n_dim") == 3
    if solid:
        settings = {**settings, "rays": rays3d.rays_from_json(settings["rays_json"])}
    config = (Config3D if solid else Config2D)(**{**settings, "use_gpu": False})
    model = (StarDist3D if solid else StarDist2D)(config, name, str(OUT))
    for variable in model.keras_model.weights:
        if len(variable.shape) == 1:
            positive = "gamma" in variable.path or "variance" in variable.path
            variable.assign(rng.uniform(*((0.7, 1.3) if positive else (-0.2, 0.2)), variable.shape))
    model.keras_model.save_weights(str(OUT / name / weights_file))
    shape = (11, 37, 42) if solid else (75, 110)
    image = rng.random((*shape, config.n_channel_in), np.float32)
    maps = dict(zip(("prob", "dist", "classProb"), model.predict(image)))
    add("networks", name, {"image": np.moveaxis(image, -1, 0), **maps}, maps=list(maps))
    settings.pop("rays", None)
    (OUT / name / "config.json").write_text(json.dumps(settings))


def networks():
    configs = {
        path.parent.name: json.loads(path.read_text())
        for path in sorted(MODELS.glob("configs/*/config.json"))
    }
    resnet, unet = configs["3d-resnet-anisotropic"], configs["2d-multiclass-rgb"]
    configs["3d-resnet-batchnorm"] = {
        **resnet, "resnet_batch_norm": True, "n_classes": 2, "grid": [1, 2, 4],
        "resnet_n_filter_base": 8, "resnet_n_conv_per_block": 2, "train_class_weights": [1, 1, 1],
        "train_loss_weights": [1, 1, 1],
    }
    configs["2d-uneven"] = {
        **unet, "grid": [4, 1], "unet_kernel_size": [4, 5], "unet_pool": [2, 3], "unet_n_depth": 2,
        "unet_activation": "elu", "unet_last_activation": "tanh", "net_conv_after_unet": 0,
        "unet_expansion": 1.5, "unet_n_conv_per_depth": 1, "train_patch_size": [144, 144],
    }
    for name, settings in configs.items():
        random_network(name, settings, "weights_best.h5")
    for name in ("2d-batchnorm-dropout", "2d-multiclass-rgb", "3d-resnet-anisotropic",
                 "3d-resnet-batchnorm"):
        random_network(f"{name}-keras3", configs[name], "best.weights.h5")


def instances():
    spots = tifffile.imread(DATA / "formats/imagej-zyx-spots.tif")
    nuclei = test_image_nuclei_2d()[:501, :467]
    blood = tifffile.imread(MODELS / "rbc-2d-128rays-samples/crop0.tif")
    for name, image, scales in [
        ("dapi-2d-64rays", nuclei, [None, (0.75, 1.3)]),
        ("rbc-2d-32rays", nuclei, [0.5]),
        ("rbc-2d-128rays", blood, [None]),
        ("spots-3d-resnet", spots[:, :64, :64], [None, (1, 1.25, 1.25)]),
    ]:
        model = (StarDist3D if image.ndim == 3 else StarDist2D)(None, name, str(MODELS))
        scaled = normalize(image, 1, 99.8)
        for number, scale in enumerate(scales):
            arrays = {"image": image, "labels": model.predict_instances(scaled, scale=scale)[0]}
            if scale is None:
                arrays["prob"], arrays["dist"] = model.predict(scaled)
            factors = np.atleast_1d(scale or 1).tolist()
            add("instances", f"{name}-{number}", arrays, model=name, scale=factors)


def merges():
    flat = test_image_nuclei_2d(return_mask=True)[1][:160, :160]
    solid = test_image_nuclei_3d(return_mask=True)[1][6:22, :36, :36]
    spiral = rays3d.Rays_GoldenSpiral
    options = [
        {}, {"no_slicing": True, "max_full_overlaps": 0}, {"show_overlaps": True},
        {"respect_probs": True}, {"max_full_overlaps": 20, "erase_probs_at_full_overlap": True},
    ]
    for number, (labels, grid, rays, tried) in enumerate([
        (flat, (1, 1), 32, options), (flat, (2, 2), 7, options), (flat, (1, 4), 48, options),
        (solid, (2, 2, 2), spiral(32), options),
        (solid, (1, 2, 2), spiral(48, (2, 1, 1.1)), options),
        (solid, (2, 2, 2), rays3d.Rays_Octo(2), options[:1]),
        (solid, (2, 2, 2), rays3d.Rays_Tetra(3), options[:1]),
        (solid, (2, 2, 2), rays3d.Rays_Cartesian(8, 5), []),
    ]):
        record = rays.to_json() if labels.ndim == 3 else None
        measure = stardist.star_dist3D if record else stardist.star_dist
        targets = {"dist": measure(labels, rays, grid=grid), "prob": stardist.edt_prob(labels)}
        add("targets", f"targets-{number}", {"labels": labels, **targets}, grid=grid, rays=record)
        # At the poles of Cartesian rays StarDist has flat tetrahedra, and fills their whole plane.
        if not tried:
            continue
        prob, dist = noisy_maps(labels, grid, rng, rays)
        # Long rays make neighbours overlap, so that the options matter.
        dist *= np.float32(1.15)
        rays = rays if record else None
        arrays = {"prob": prob, "dist": dist}
        arrays["nms"] = suppressed(prob, dist, rays, grid=grid, prob_thresh=0.4, nms_thresh=0.3)
        for index, chosen in enumerate(tried):
            arrays[f"fusion-{index}"] = naive_fusion(dist, prob, rays, 0.4, grid, **chosen)
        add("merges", f"merges-{number}", arrays, grid=grid, rays=record, options=tried)


networks()
instances()
merges()
(OUT / "variants.json").write_text(json.dumps(listed))
