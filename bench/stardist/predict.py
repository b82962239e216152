"""StarDist from an image to a label file, as a user's script would: predict.py MODEL IMAGE OUT"""

import sys
from pathlib import Path

import tifffile
from csbdeep.utils import normalize
from stardist.models import StarDist2D

folder, image, out = map(Path, sys.argv[1:])
model = StarDist2D(None, folder.name, str(folder.parent))
labels, _ = model.predict_instances(normalize(tifffile.imread(image), 1, 99.8))
tifffile.imwrite(out, labels.astype("uint16"))
