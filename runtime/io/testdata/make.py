"""Writes the small images that open_test.ts reads, with tifffile, imagecodecs, Pillow and NumPy.

A pixel is (7 x + 3 y + 31 k) mod 101, less 50 in signed types, where k numbers the planes of all
channels and times in stored order. The JPEG files have beside them what libjpeg decodes.
"""

import os
import struct
import zlib

import imagecodecs
import numpy as np
import tifffile
from PIL import Image

os.chdir(os.path.dirname(os.path.abspath(__file__)))


def ramp(dtype, *lead):
    k, y, x = np.indices((int(np.prod(lead)), 18, 21))
    values = (7 * x + 3 * y + 31 * k) % 101 - (0 if np.dtype(dtype).kind == "u" else 50)
    return values.astype(dtype).reshape(*lead, 18, 21)


def tiff(name, array, **options):
    tifffile.imwrite(name + ".tif", array, **options)


rgb = np.moveaxis(ramp("u1", 3), 0, -1)
tiff("int16-lzw", ramp("i2"), compression="lzw", predictor=True, byteorder=">", rowsperstrip=5)
tiff("float32-tiled", ramp("f4"), compression="zlib", predictor=True, tile=(16, 16), bigtiff=True)
tiff("int64-zstd", ramp("i8"), compression="zstd", byteorder=">")
tiff("int8-packbits", ramp("i1"), compression="packbits")
tiff("float16", ramp("f2"), tile=(16, 16), byteorder=">")
tiff("uint12", ramp("u2"), bitspersample=12)
tiff("rgb", rgb, compression="lzw", predictor=True)
tiff("rgb-planar", ramp("u1", 3), photometric="rgb", planarconfig="separate")
tiff("three-planes", ramp("u2", 3), photometric="rgb", planarconfig="separate", compression="zlib")
tiff("pages", ramp("u1", 4), photometric="minisblack", metadata=None)
tiff("channels-last", np.moveaxis(ramp("u1", 5), 0, -1), metadata={"axes": "YXC"})
labels = {"axes": "ZCYX", "unit": "nm", "spacing": 900, "Labels": ["DAPI", "CD3"] * 3}
tiff("imagej", ramp("u1", 3, 2), imagej=True, truncate=True, resolution=(0.002, 0.004), metadata=labels)

with tifffile.TiffWriter("pyramid.ome.tif") as writer:
    stack = ramp("u2", 2, 2, 2)
    metadata = {"axes": "CTZYX", "Channel": {"Name": ["A&B", "α"]}, "PhysicalSizeX": 0.5}
    writer.write(stack, subifds=1, compression="zlib", metadata=metadata)
    writer.write(stack[..., ::2, ::2], subfiletype=1, compression="zlib")

tiff("jpeg", rgb, compression="jpeg", tile=(16, 16))
np.save("jpeg.tif.npy", np.moveaxis(tifffile.imread("jpeg.tif"), -1, 0).copy())
Image.fromarray(rgb).save("photo.jpg", progressive=True)
np.save("photo.jpg.npy", np.moveaxis(np.array(Image.open("photo.jpg")), -1, 0).copy())

for name in ("SUB", "UP", "AVG", "PAETH"):
    with open(f"{name.lower()}.png", "wb") as file:
        file.write(imagecodecs.png_encode(rgb.astype("u2", order="C"), filter=imagecodecs.PNG.FILTER[name]))
indexed = Image.fromarray(ramp("u1"))
indexed.putpalette([value for index in range(101) for value in (index, 0, 9)])
indexed.save("palette.png")


def chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


passes = zip((0, 4, 0, 2, 0, 1, 0), (0, 0, 4, 0, 2, 0, 1), (8, 8, 4, 4, 2, 2, 1), (8, 8, 8, 4, 4, 2, 2))
rows = b"".join(b"\0" + row.tobytes() for x, y, dx, dy in passes for row in rgb[y::dy, x::dx])
with open("interlaced.png", "wb") as file:
    file.write(b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", 21, 18, 8, 2, 0, 0, 1)))
    file.write(chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b""))
assert (np.array(Image.open("interlaced.png")) == rgb).all()

np.save("fortran.npy", np.asfortranarray(ramp(">i2", 2)))
np.savez_compressed("arrays.npz", dna=ramp("f8", 2)[0], cd3=ramp("f8", 2)[1])
