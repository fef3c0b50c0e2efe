"""Chromium and Firefox behind one small interface.

Playwright drives Chromium. It can't drive a stock Firefox, which gets WebDriver BiDi instead.
"""

import base64
import io
import itertools
import json
import re
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright
from websockets.sync.client import connect

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
WIDTH, HEIGHT = 700, 500
PATIENCE = 60  # seconds
# A script gives up by itself, so that a promise that never settles fails its test.
BOUNDED = """Promise.race([(async () => (%s))(),
  new Promise((_, reject) => setTimeout(reject, %d, new Error("it never settled")))])"""


class Tab:
    """`errors` holds what the page's scripts have thrown."""

    def run(self, expression):
        """The value of an expression, which may use `await`, by way of JSON."""
        script = BOUNDED % (expression, 1000 * PATIENCE)
        return json.loads(
            self._evaluate(f"{script}.then((value) => JSON.stringify(value ?? null))")
        )

    def until(self, expression):
        deadline = time.monotonic() + PATIENCE
        while not (value := self.run(expression)):
            assert time.monotonic() < deadline, f"never true: {expression}; errors: {self.errors}"
            time.sleep(0.02)
        return value

    def next_frame(self):
        self.run("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def screenshot(self):
        """The whole page, in RGB."""
        self.next_frame()
        return np.asarray(Image.open(io.BytesIO(self._capture())).convert("RGB"))

    def canvas(self, selector="canvas"):
        self.next_frame()
        uri = self.run(f"document.querySelector('{selector}').toDataURL()")
        return np.asarray(Image.open(io.BytesIO(base64.b64decode(uri.partition(",")[2]))))[..., :3]

    def middle_of(self, selector):
        element = f"document.querySelector('{selector}')"
        self.run(f"{element}.scrollIntoView({{ block: 'nearest' }})")
        box = self.run(f"{element}.getBoundingClientRect()")
        return round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)

    def click(self, selector):
        self.drag(middle := self.middle_of(selector), middle)


class ChromiumTab(Tab):
    def __init__(self, page):
        self.page, self.errors = page, []
        page.on("pageerror", lambda error: self.errors.append(str(error)))

    def _evaluate(self, script):
        return self.page.evaluate(script)

    def _capture(self):
        return self.page.screenshot(full_page=True)

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end)
        self.page.mouse.up()

    def press(self, key):
        self.page.keyboard.press(key)

    def choose_file(self, selector, path):
        self.page.set_input_files(selector, path)

    def close(self):
        self.page.context.close()


@contextmanager
def chromium():
    """Gives a function that opens an address in a new tab."""
    with sync_playwright() as playwright:
        rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[rules])

        def open_tab(url, density=1):
            viewport = {"width": WIDTH, "height": HEIGHT}
            tab = ChromiumTab(browser.new_page(viewport=viewport, device_scale_factor=density))
            tab.page.goto(url, wait_until="domcontentloaded")
            return tab

        try:
            yield open_tab
        finally:
            browser.close()


class FirefoxTab(Tab):
    """Firefox is slow to make a tab, so each page takes over the only one."""

    KEYS = (
        ("Tab", "\ue004"),
        ("Enter", "\ue006"),
        ("ArrowLeft", "\ue012"),
        ("ArrowRight", "\ue014"),
    )

    def __init__(self, socket):
        self.socket, self.numbers, self.errors = socket, itertools.count(), []
        self._call("session.new", capabilities={})
        self._call("session.subscribe", events=["log.entryAdded"])
        self.context = self._call("browsingContext.create", type="tab")["context"]

    def _call(self, method, **params):
        number = next(self.numbers)
        self.socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self.socket.recv(2 * PATIENCE))).get("id") != number:
            entry = message.get("params", {})
            if (entry.get("type"), entry.get("level")) == ("javascript", "error"):
                self.errors.append(entry["text"])
        assert message["type"] == "success", message
        return message["result"]

    def _on_page(self, method, **params):
        return self._call(method, context=self.context, **params)

    def _result_of(self, script):
        target = {"context": self.context}
        answer = self._call("script.evaluate", expression=script, target=target, awaitPromise=True)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return answer["result"]

    def _evaluate(self, script):
        return self._result_of(script)["value"]

    def _capture(self):
        shot = self._on_page("browsingContext.captureScreenshot", origin="document")
        return base64.b64decode(shot["data"])

    def _act(self, kind, actions):
        self._on_page(
            "input.performActions", actions=[{"type": kind, "id": kind, "actions": actions}]
        )

    def open(self, url, density=1):
        self.errors = []
        viewport = {"width": WIDTH, "height": HEIGHT}
        self._on_page("browsingContext.setViewport", viewport=viewport, devicePixelRatio=density)
        self._on_page("browsingContext.navigate", url=url, wait="interactive")
        return self

    def drag(self, start, end):
        first, last = ({"type": "pointerMove", "x": x, "y": y} for x, y in (start, end))
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        self._act("pointer", [first, down, last, up])

    def press(self, key):
        value = dict(self.KEYS).get(key, key)
        self._act("key", [{"type": kind, "value": value} for kind in ("keyDown", "keyUp")])

    def choose_file(self, selector, path):
        field = {"sharedId": self._result_of(f"document.querySelector('{selector}')")["sharedId"]}
        self._on_page("input.setFiles", element=field, files=[str(Path(path).resolve())])

    def close(self):
        self._on_page("browsingContext.navigate", url="about:blank", wait="complete")


@contextmanager
def firefox():
    """Gives a function that opens an address."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # It may look up no name, and its scroll bars take no room, like those of Chromium.
        Path(profile, "user.js").write_text(
            'user_pref("network.dns.disabled", true); user_pref("ui.useOverlayScrollbars", 1);'
            'user_pref("dom.ipc.processPrelaunch.enabled", false);'
        )
        command = [FIREFOX, "--headless", "--profile", profile, "--remote-debugging-port", "0"]
        log = Path(profile, "log")
        with log.open("w") as out, subprocess.Popen(command, stdout=out, stderr=out) as process:
            try:
                deadline = time.monotonic() + 2 * PATIENCE
                while not (found := re.search(r"(ws://\S+)\n", log.read_text(errors="replace"))):
                    assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                    time.sleep(0.05)
                address = f"{found[1]}/session"
                with connect(address, max_size=None, ping_interval=None, proxy=None) as socket:
                    yield FirefoxTab(socket).open
            finally:
                process.terminate()
