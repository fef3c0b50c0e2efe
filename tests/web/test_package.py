"""What `pysmoe web` writes: its sizes, its types, the npm package, and the manual's steps."""

import gzip
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from PIL import Image
from places import ROOT, STREAMS, TESTS

import pysmoe
from pysmoe import web
from pysmoe.picture.metrics import psnr

NPM, TSC = shutil.which("npm"), shutil.which("tsc")


@pytest.mark.parametrize(
    ("name", "most"), [("smoe", 90_000), ("smoe-encoder", 130_000), ("smoe-radio", 10_000)]
)
def test_the_gzipped_sizes(name, most):
    assert sum(len(gzip.compress(web.read(f"{name}.{kind}"))) for kind in ("js", "wasm")) <= most


@pytest.mark.skipif(not TSC, reason="TypeScript is not installed")
@pytest.mark.parametrize(("program", "lib"), [("uses.ts", "es2022"), ("uses_dom.ts", "es2022,dom")])
def test_the_types(folder, program, lib):
    shutil.copy(TESTS / "web" / program, ".")
    flags = f"--noEmit --strict --skipDefaultLibCheck --target es2022 --module nodenext --lib {lib}"
    done = subprocess.run([TSC, *flags.split(), program], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.skipif(not NPM, reason="npm is not installed")
def test_npm_packs_it_and_a_project_imports_it(node, monkeypatch):
    command = [NPM, "pack", "--json", "--offline", "--cache", "cache"]
    (packed,) = json.loads(subprocess.check_output(command))
    assert {file["path"] for file in packed["files"]} == set(web.PACKAGE_FILES)
    assert pysmoe.__version__.startswith(packed["version"])
    shutil.unpack_archive(packed["filename"], "project/node_modules")
    monkeypatch.chdir("project")
    Path("node_modules/package").rename("node_modules/pysmoe")
    image = "{ width: 3, height: 2, data: new Uint8Array(24) }"
    file = f"await (await import('pysmoe/smoe-encoder.js')).encode({image})"
    assert node(f"(await (await import('pysmoe')).decode({file})).width") == 3


def test_the_commands_refuse(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.smoe").write_bytes(STREAMS["ams-grey"])
    assert "'sparse'" in cli("view a.smoe").err
    Path("package.json").write_text("mine")
    Path("smoe.js").write_text("edited")
    assert "--force" in cli("web .").err and not Path("smoe.wasm").exists()
    assert cli("web . --force").code == cli("web .").code == 0
    assert Path("package.json").read_text() == "mine" and not Path("try.html").exists()


# In place of the package "sharp": the calls that the manual makes, on raw files of 128 x 96.
SHARP = """import fs from "node:fs";
export default (path) => {
  const data = fs.readFileSync(`../raw/${path}`);
  const toBuffer = async () => ({ data, info: { width: 128, height: 96 } });
  const chain = { toBuffer, rotate: () => chain, resize: () => chain, raw: () => chain };
  return chain;
};"""


@pytest.fixture(scope="module")
def manuals_site(tmp_path_factory, photograph):
    """The folder in which the manual's steps have been taken."""
    if not shutil.which("node"):
        pytest.skip("Node is not installed")
    top = tmp_path_factory.mktemp("manual")
    for name in "site/photos", "raw/photos", "site/node_modules/sharp":
        (top / name).mkdir(parents=True)
    Image.fromarray(photograph).save(top / "site/photos/portrait.jpg")
    (top / "raw/photos/portrait.jpg").write_bytes(photograph.tobytes())
    (top / "site/node_modules/sharp/package.json").write_text('{"type":"module","main":"i.js"}')
    (top / "site/node_modules/sharp/i.js").write_text(SHARP)
    manual = (ROOT / "docs/web.md").read_text("utf-8")
    for name, text in re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", manual, re.DOTALL):
        (top / "site" / name).write_text(text)
    for line in "".join(re.findall(r"```sh\n(.*?)```", manual, re.DOTALL)).splitlines():
        # The test has its own server and its own sharp, and test_loading.py bundles.
        if not re.search("http.server|^npm install|^esbuild", line):
            subprocess.run(line, shell=True, check=True, cwd=top / "site")
    return top / "site"


def test_the_steps_of_the_manual(visit, manuals_site, photograph):
    shutil.copytree(manuals_site, "site", ignore=shutil.ignore_patterns("*.jpg"))
    # Without the photograph, the first page shows its preview.
    for page, least, most in ("index", 13, 25), ("small", 20, 40), ("gallery", 20, 40):
        tab = visit(file=f"site/{page}.html")
        picture = "document.querySelector('img, smoe-image')"
        tab.until(f"{picture}.complete")
        tab.run(f"{picture}.style.display = 'inline-block'")  # or a broken <img> is only its text
        shown = tab.screenshot()[8:104, 8:136]
        assert least < psnr(photograph[24:], shown[24:]) < most, page
