"""The viewer that `pysmoe view` writes."""

import os
from pathlib import Path

import drawn
import numpy as np
import pytest
from places import STREAMS

import pysmoe
from pysmoe.cli import main
from pysmoe.picture.metrics import psnr


def text_of(selector):
    return f"document.querySelector('{selector}').textContent"


def view(visit, data, name="b.smoe"):
    Path(name).write_bytes(data)
    assert main(["view", name, "-o", "alone/page.html"]) == 0
    tab = visit(file="alone/page.html")
    tab.until(text_of("#status"))
    return tab


def test_the_viewer_zooms_by_keyboard_and_its_name_stays_text(visit, site):
    name = "$wasm\"'><img src=x onerror=alert(1)><!--" if os.name == "posix" else "$wasm&lt;"
    tab = view(visit, data := STREAMS["sparse-colour"], name)
    assert tab.run(f"[document.title, {text_of('b')}, document.images.length]") == [name, name, 0]
    assert site.requested == ["/alone/page.html"]
    whole = tab.canvas()
    height, width, _ = whole.shape
    assert np.array_equal(whole, pysmoe.decode(data, size=(width, height)))
    for key in "Tab", "+", *["ArrowLeft"] * 3:
        tab.press(key)
    larger = pysmoe.decode(data, size=(round(1.5 * width), round(1.5 * height)))
    assert psnr(tab.canvas(), larger[round(height / 4) :][:height, :width]) > 32
    live = "[...document.querySelectorAll('[aria-live], [role=status], [role=alert], output')]"
    assert tab.run(f"{live}.map((e) => e.textContent)") == [""]


@pytest.mark.parametrize("order", [1, -1])
def test_the_viewer_moves_through_a_light_field_and_refocuses_it(visit, order):
    data = pysmoe.encode_light_field(drawn.light_field()[::order], 3000, effort=1)
    tab, field = view(visit, data), pysmoe.load(data)
    size = tab.canvas().shape[1::-1]
    assert np.array_equal(tab.canvas(), field.view(2, 2, size))
    tab.click("canvas")
    size, inner = tab.canvas().shape[1::-1], np.s_[30:-30, 30:-30]
    near, far = (
        psnr(tab.canvas()[inner], field.refocus(d, size=size)[inner])
        for d in (drawn.NEAR, drawn.FAR)
    )
    assert near > max(35, far + 5)
    tab.drag(tab.middle_of("canvas"), (690, 490))
    tab.until(f"{text_of('#status')}.includes('View 0.0, 0.0. ')")
    shown = tab.canvas()
    assert np.array_equal(shown, field.view(0, 0, shown.shape[1::-1]))


def test_the_viewer_shows_the_default_calls_file(visit, photograph):
    shown = view(visit, data := pysmoe.encode(photograph)).canvas()
    assert np.array_equal(shown, pysmoe.decode(data, size=shown.shape[1::-1]))


def test_the_viewer_scrubs_steps_and_plays_a_clip(visit):
    tab, clip = view(visit, STREAMS["sparse-video"]), pysmoe.load(STREAMS["sparse-video"])
    tab.run("(time.value = 20.5, time.dispatchEvent(new Event('input')))")
    shown = tab.canvas()
    assert np.array_equal(shown, clip.frame(20.5, shown.shape[1::-1]))
    for key in "Tab", "ArrowLeft":
        tab.press(key)
    assert np.array_equal(tab.canvas(), clip.frame(20, shown.shape[1::-1]))
    tab.press(" ")
    tab.until(f"!{text_of('#status')}.includes('20.')")
