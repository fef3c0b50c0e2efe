"""Screenshots beside AVIF in 4:4:4: our bytes over its bytes, at its PSNR.

python bench/screens.py PICTURE...
python bench/screens.py --take FOLDER [PAGE.html...]

With --take, the pictures are made first: of this project's manual and of any pages in Chromium, and
of a terminal in xterm. That needs chromium, xvfb-run, xterm, ImageMagick and the package markdown.
"""

import argparse
import io
import subprocess
import time
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from PIL import Image
from rivals import by_pillow

import pysmoe
from pysmoe.picture.arrays import Array
from pysmoe.picture.metrics import psnr

ROOT = Path(__file__).resolve().parent.parent
QUALITIES = 15, 40, 70
STYLE = """<meta charset=utf8><base href="{}/"><style>
body {{font: 16px/1.5 sans-serif; margin: 40px}}
td, th {{border: 1px solid #ccd; padding: 6px}} code {{background: #eef}}</style>"""
SESSION = "git -c color.ui=always --no-pager log --oneline -9; ls --color -l csrc/encoder; sleep 6"


def take(folder: Path, pages: list[Path]) -> list[Path]:
    import markdown

    folder.mkdir(parents=True, exist_ok=True)
    for source in ROOT / "README.md", ROOT / "docs/methods.md":
        body = markdown.markdown(source.read_text(), extensions=["tables", "fenced_code"])
        pages = [*pages, folder / f"{source.stem}.html"]
        pages[-1].write_text(STYLE.format(source.parent.as_uri()) + body)
    browser = "chromium", "--headless", "--no-sandbox", "--window-size=1280,800"
    for page in pages:
        shot = f"--screenshot={folder / page.stem}.png"
        subprocess.run([*browser, shot, page.resolve().as_uri()], check=True, capture_output=True)
    terminal = f"xterm -geometry 110x34 -fa Monospace -fs 10 -bg black -fg grey -e '{SESSION}'"
    script = f'{terminal} & sleep 4; import -window root PNG24:"$0"'
    screen = "xvfb-run", "--auto-servernum", "--server-args=-screen 0 900x600x24"
    subprocess.run([*screen, "sh", "-c", script, folder / "terminal.png"], check=True, cwd=ROOT)
    return sorted(folder.glob("*.png"))


def plain_avif(quality: int, picture: Array) -> tuple[int, Array]:
    Image.fromarray(picture).save(
        file := io.BytesIO(), "AVIF", quality=quality, subsampling="4:4:4"
    )
    return file.tell(), np.asarray(Image.open(file).convert("RGB"))


def ratio_to(picture: Array, size: int, decoded: Array) -> float:
    return len(pysmoe.encode(picture, min_psnr=psnr(picture, decoded))) / size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--take", type=Path, metavar="FOLDER")
    parser.add_argument("--strong", action="store_true", help="the slow AVIF of rivals.py")
    args = parser.parse_args()
    ratios = []
    for path in take(args.take.resolve(), args.files) if args.take else args.files:
        picture = np.asarray(Image.open(path).convert("RGB"))
        theirs = [
            by_pillow("AVIF", quality, picture) if args.strong else plain_avif(quality, picture)
            for quality in QUALITIES
        ]
        ratios += [ratio_to(picture, *coded) for coded in theirs]
        start = time.process_time()
        data = pysmoe.encode(picture)
        middle = time.process_time()
        decoded = pysmoe.decode(data)
        seconds = middle - start, time.process_time() - middle
        print(
            f"{path.stem}:",
            *(f"{ratio:.2f}" for ratio in ratios[-len(QUALITIES) :]),
            f"| the default call: {len(data)} bytes at {psnr(picture, decoded):.1f} dB,",
            "{:.1f} s to encode and {:.3f} s to decode".format(*seconds),
            flush=True,
        )
    print(f"bytes over AVIF's: {geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    main()
