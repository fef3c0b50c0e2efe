"""The page to try pysmoe on."""

import io
import re
from pathlib import Path

import browsers
import numpy as np
import pytest
from PIL import Image
from places import STREAMS

import pysmoe
from pysmoe import web
from pysmoe.picture.metrics import psnr

LANCZOS = Image.Resampling.LANCZOS


def element(name):
    return f"document.getElementById('{name}')"


def text(tab, name):
    return tab.run(f"{element(name)}.textContent")


def download(tab, link):
    """What a link saves, once the page has no more to do."""
    tab.until(f"progress.hidden && {element(link)}.href")
    address = f"{element(link)}.href"
    return bytes(tab.run(f"[...new Uint8Array(await (await fetch({address})).arrayBuffer())]"))


def pixels_of(png):
    return np.asarray(Image.open(io.BytesIO(png)))


@pytest.fixture
def tab(visit, photograph):
    """The page, at work on face.png in 480 bytes."""
    Image.fromarray(photograph).save("face.png")
    tab = visit(file="try.html")
    tab.until(f"{element('rival-label')}.textContent")
    tab.run("bytes.value = 480")
    tab.choose_file("#photo", "face.png")
    return tab


def test_a_photograph_is_compared_saved_and_opened_again(tab, photograph):
    data = download(tab, "save")
    assert 440 < len(data) <= 480 and tab.run("save.download") == "face.smoe"
    assert np.array_equal(tab.canvas("#smoe"), decoded := pysmoe.decode(data))
    assert np.array_equal(pixels_of(download(tab, "save-png"))[..., :3], decoded)
    fitting = r"[1-4]\d\d bytes"  # Firefox's JPEG tables alone are longer
    for rival, size, least in (
        ("JPEG", rf"{fitting}|\d+ bytes, its smallest", 10),
        ("WebP", fitting, 22),
    ):
        tab.click(f"label:has([value={rival}])")
        assert re.fullmatch(rf"{rival}: ({size})", text(tab, "rival-label"))
        assert least < psnr(photograph, tab.canvas("#rival")) < psnr(photograph, decoded)

    tab.choose_file("#photo", "watch.js")
    assert download(tab, "save") == data and "can't open watch.js" in text(tab, "problem")
    Path("cut.smoe").write_bytes(data[:-9])
    tab.choose_file("#photo", "cut.smoe")
    tab.until("progress.hidden")
    assert text(tab, "problem") and not tab.run("save.href") and not tab.canvas("#smoe").any()
    Path("saved.bin").write_bytes(data)
    tab.choose_file("#photo", "saved.bin")
    assert download(tab, "save") == data and not text(tab, "problem")
    assert np.array_equal(tab.canvas("#smoe"), decoded)
    Path("clear.smoe").write_bytes(STREAMS["sparse-alpha"])
    tab.choose_file("#photo", "clear.smoe")
    alpha = pixels_of(download(tab, "save-png"))[..., 3]
    assert np.array_equal(alpha, pysmoe.decode(STREAMS["sparse-alpha"])[..., -1])


def test_the_slider_the_paint_and_the_packets(tab, photograph):
    plain, whole = download(tab, "save"), tab.canvas("#received")
    for packet, words in (2, "4 arrived: the whole"), (3, "3 arrived: the whole"), (4, "a rough"):
        tab.click(f"#packets :nth-child({packet})")
        tab.until(f"received.nextElementSibling.textContent.includes('{words}')")
        assert np.array_equal(tab.canvas("#received"), whole) == ("whole" in words)

    tab.click("#paint")
    tab.click("#mask")
    painted, middle = download(tab, "save"), np.s_[43:53, 59:69]
    before, after = (psnr(photograph[middle], pysmoe.decode(f)[middle]) for f in (plain, painted))
    assert after > before

    offered = "(slider.value = 0.1, slider.dispatchEvent(new Event('input')), save.href)"
    assert not tab.run(offered), "the old file is still offered"
    assert 150 < len(download(tab, "save")) <= tab.run("bytes.valueAsNumber") == 170


def test_the_divider_cuts_where_it_stands_at_any_zoom(tab):
    download(tab, "save")
    tab.run("""[[rival, 'red'], [smoe, 'blue']].forEach(([canvas, fillStyle]) =>
        Object.assign(canvas.getContext('2d'), { fillStyle }).fillRect(0, 0, 999, 999))""")
    box = tab.run("stage.getBoundingClientRect()")

    def red_share():
        row = tab.screenshot()[round(box["y"] + 0.3 * box["height"]), round(box["x"]) :]
        return (row == (255, 0, 0)).all(axis=1).sum() / box["width"]

    x, y = tab.middle_of("#divider")
    tab.drag((x, y), (round(x - box["width"] / 4), y))
    assert red_share() == pytest.approx(0.25, abs=0.01)
    tab.press("ArrowRight")
    tab.click("#zoom-in")
    scrolled = f"{element('window')}.scrollLeft"
    assert tab.run("smoe.clientWidth") == pytest.approx(2 * box["width"], abs=2)
    assert tab.run(scrolled) == pytest.approx(box["width"] / 2, abs=2)
    tab.drag((x + 50, y), (x + 110, y))
    assert tab.run(scrolled) == pytest.approx(box["width"] / 2 - 60, abs=2)
    assert red_share() == pytest.approx(0.3, abs=0.01)


def test_the_cameras_file_opens_with_the_saved_reference_alone(tab):
    tab.click("#sample-camera")
    data = download(tab, "save")
    Path("earlier.png").write_bytes(download(tab, "save-reference"))
    decoded = pysmoe.decode(data, reference=Image.open("earlier.png"))
    now = np.asarray(Image.open(io.BytesIO(web.read("try-camera.webp"))))
    assert len(data) <= 200 and psnr(now, decoded) > psnr(now, tab.canvas("#rival")) + 4

    Path("now.smoe").write_bytes(data)
    tab.choose_file("#photo", "now.smoe")
    tab.until("save.download == 'now.smoe'")
    tab.click("#forget")
    assert pysmoe.info(data).reference in tab.until("problem.textContent")
    tab.choose_file("#earlier", "earlier.png")
    assert np.array_equal(pixels_of(download(tab, "save-png"))[..., :3], decoded)

    tab.choose_file("#photo", "face.png")
    assert pysmoe.info(download(tab, "save")).reference is None
    tab.choose_file("#earlier", "earlier.png")
    assert "has 320" in tab.until("problem.textContent") and not tab.run("save.href")


def test_a_file_from_python_opens_with_its_large_reference(tab, photograph):
    earlier = Image.fromarray(photograph[:24]).resize((700, 131))
    earlier.save("earlier.png")
    data = pysmoe.encode(earlier, method="sparse", effort=0, max_bytes=99, reference=earlier)
    Path("now.smoe").write_bytes(data)
    tab.choose_file("#photo", "now.smoe")
    tab.choose_file("#earlier", "earlier.png")
    shown = pixels_of(download(tab, "save-png"))[..., :3]
    assert np.array_equal(shown, pysmoe.decode(data, reference=earlier))


@pytest.mark.parametrize(("side", "least"), [(100, 50), (20, 32)])  # the second is halved first
def test_every_browser_shrinks_as_pillow_does(visit, photograph, side, least):
    Image.fromarray(photograph).save("face.png")
    tab = visit("<canvas></canvas><img src=face.png>", script="")
    tab.run(f"""import("./try-pixels.js").then(async ({{ draw, fitWithin }}) => {{
        await document.images[0].decode();
        draw(fitWithin(document.images[0], {side}), document.querySelector("canvas")) }})""")
    expected = Image.fromarray(photograph).resize((side, side * 3 // 4), LANCZOS)
    assert psnr(np.asarray(expected), tab.canvas()) > least


def test_a_phone_shows_the_result_at_once_and_scrolls_by_a_swipe(visit, site):
    tab = visit()
    if not isinstance(tab, browsers.ChromiumTab):
        pytest.skip("only Chromium can act as a phone")
    phone = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}
    with tab.page.context.browser.new_context(**phone) as context:
        tab = browsers.ChromiumTab(page := context.new_page())
        page.goto(site.url + "try.html")
        assert 950 < len(data := download(tab, "save")) <= 1000
        assert tab.run("slider.getBoundingClientRect().bottom") < 640
        assert tab.run("document.documentElement.scrollWidth") == 360
        touches = context.new_cdp_session(page)

        def scroll_of_a_swipe(x):
            tab.run("scrollTo(0, 0)")
            for kind, y in ("Start", 300), *(("Move", y) for y in range(290, 190, -10)):
                event = {"type": f"touch{kind}", "touchPoints": [{"x": x, "y": y}]}
                touches.send("Input.dispatchTouchEvent", event)
                tab.next_frame()
            scroll = tab.run("scrollY")
            touches.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
            return scroll

        assert scroll_of_a_swipe(80) > 50 and download(tab, "save") == data
        tab.run("paint.click()")
        assert scroll_of_a_swipe(80) == 0 and download(tab, "save") != data
