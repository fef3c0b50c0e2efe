"""Code a photograph, print its figures, and write it beside the original."""

import sys
import time

import numpy as np
from PIL import Image
from skimage.data import astronaut

import pysmoe
from pysmoe.picture.metrics import psnr, ssim


def main(output: str) -> None:
    original = astronaut()
    pictures = [original]
    for method in ("ams", "sparse"):
        start = time.perf_counter()
        data = pysmoe.encode(original, lam=800, method=method)
        seconds = time.perf_counter() - start
        pictures.append(decoded := pysmoe.decode(data))
        print(
            f"{method:7}{len(data):6} bytes  {psnr(original, decoded):.2f} dB  "
            f"SSIM {ssim(original, decoded):.3f}  encoded in {seconds:.1f} s"
        )
    Image.fromarray(np.hstack(pictures)).save(output)
    print(f"wrote {output}: the original, then each of the above")


if __name__ == "__main__":
    main(sys.argv[1])
