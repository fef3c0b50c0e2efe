"""Write the samples of the page to try pysmoe on: python bench/try_samples.py pysmoe/web

Both photographs come with scikit-image, and are in the public domain. They are by NASA and SpaceX.
"""

import sys
from pathlib import Path

from cameras import two_shots
from PIL import Image
from skimage.data import astronaut

if __name__ == "__main__":
    earlier, now = two_shots()
    portrait = astronaut()[:384, 33:417]  # the divider starts in the middle of her face
    for name, picture in {"portrait": portrait, "earlier": earlier, "camera": now}.items():
        Image.fromarray(picture).save(Path(sys.argv[1], f"try-{name}.webp"), quality=85, method=6)
