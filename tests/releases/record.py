"""Record what a release promised: its interface, conformance files, pickles and C headers.

Run it once for each release, with a Python that has that release and PyAV installed. Give it the
release's number and a checkout of its source:

    python tests/releases/record.py 2 path/to/release-2

It writes the folder tests/releases/2. The tests call `interface`, `conformance` and `results` on
today's package, and compare. Then add a program.c there, which calls what is new in the C headers.
"""

import argparse
import dataclasses
import hashlib
import importlib
import inspect
import json
import pickle
import re
import shutil
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import pysmoe
import pysmoe.batch
import pysmoe.cli

HERE = Path(__file__).parent
# By release. The first three are the commits ddebe4a, 7897fc2 and 9b9a228.
VERSIONS = {1: "1.0.0", 2: "1.1.0", 3: "1.2.0", 4: "1.3.0"}
PUBLIC_MODULES = "pysmoe", "pysmoe.batch", "pysmoe.packets", "pysmoe.placeholder"
SHRUNK = "part"  # the one result that is smaller than what it shows of the coded picture
SHAPE = 12, 16
POINTS = np.linspace(-2, 2, 9)
GREY_RAMP = np.arange(0, 240, 5, dtype=np.uint8).reshape(6, 8)


def public_objects():
    """Each public function, class, method and property, by its dotted name."""
    # An early release lacks some of the modules.
    for module in map(importlib.import_module, filter(find_spec, PUBLIC_MODULES)):
        for name in module.__all__:
            yield (path := f"{module.__name__}.{name}"), (found := getattr(module, name))
            for member, value in vars(found).items() if inspect.isclass(found) else ():
                if not member.startswith("_") and member not in fields_of(found):
                    yield f"{path}.{member}", value


def fields_of(kind):
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return getattr(kind, "_fields", [])


def parameters_of(found):
    """Nothing for a property or an exception, which have no signature."""
    if not callable(found) or (inspect.isclass(found) and issubclass(found, Exception)):
        return []
    return list(inspect.signature(found).parameters.values())


def _flags(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from _flags(command)
            continue
        for name in action.option_strings or [action.dest]:
            form = f"{type(action).__name__} nargs={action.nargs} default={action.default}"
            yield f"{parser.prog} {name}: {form} required={action.required}"
            yield from (f"{parser.prog} {name} {choice}" for choice in action.choices or ())


def _javascript_names():
    """What the browser's modules and their types export, and the elements that they define."""
    for path in sorted(Path(pysmoe.__file__).parent.glob("web/smoe*.[jt]s")):
        text = path.read_text("utf-8")
        names = re.findall(r"^export (?:async )?\w+ (\w+)", text, re.MULTILINE)
        for listed in re.findall(r"^export (?:const )?\{(.*?)\}", text, re.MULTILINE | re.DOTALL):
            names += re.findall(r"(\w+)\s*(?:,|$)", listed)
        yield from (f"{path.name} exports {name}" for name in names)
        for element in re.findall(r'customElements\.define\("(.*?)"', text):
            yield f"{path.name} defines <{element}>"


def interface():
    """A line for each name, parameter, flag and choice, so that additions leave all lines true."""
    lines = []
    for name, found in public_objects():
        lines.append(f"{name}: {'callable' if callable(found) else 'attribute'}")
        for place, parameter in enumerate(parameters_of(found)):
            where = place if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else parameter.kind
            lines.append(f"{name} [{where}] {parameter.replace(annotation=parameter.empty)}")
    return [*lines, *_flags(pysmoe.cli._parser()), *_javascript_names()]


def conformance(checkout):
    """Each conformance file's hash, and the pixels of each stream, placeholder and packet set."""
    folder, found = checkout / "tests/conformance", {}
    for path in sorted([*folder.glob("*.smoe"), *folder.glob("*.png")]):
        found[path.name] = hashlib.sha256(path.read_bytes()).hexdigest()
    for listing in sorted(folder.glob("*.json")):
        entries = json.loads(listing.read_text())
        found |= {f"{listing.name}: {name}": entry for name, entry in entries.items()}
    return found


def _model_results(model):
    found = {"render": model.render(), SHRUNK: model.render((5, 3), (2, 2, 12, 8))}
    found["enlarged"] = model.render((15, 9), (2, 2, 12, 8))
    found["info"] = repr(model.info)
    if hasattr(model, "label"):
        found["label"] = model.label
    if model.info.kind == "video":
        found["frame"] = model.frame(0.5)
    if model.info.method in ("ams", "sparse", "gmm"):
        found |= {"centres": model.kernels.centres, "values": model.kernels.values}
        found |= {"segmentation": model.segmentation(), "strength": model.edges().strength}
    if model.info.kind == "light_field":
        found |= {"view": model.view(0.5, 0.25), "refocus": model.refocus(0.5)}
        found["disparity"] = model.disparity()
    return found


def results(thing):
    """What a user can get out of an object, as arrays and strings by name."""
    if isinstance(thing, pysmoe.Model):
        return _model_results(thing)
    if isinstance(thing, pysmoe.ColourModel):
        return {"predict": thing.predict(GREY_RAMP)}
    if isinstance(thing, pysmoe.MixtureRegression):
        found = {n: getattr(thing, n)(POINTS) for n in ("predict", "predict_variance", "gates")}
        fitted = "weights_", "means_", "covariances_", "n_features_in_"
        return found | {n: getattr(thing, n) for n in fitted} | {"params": repr(thing.get_params())}
    values = {name: getattr(thing, name) for name in fields_of(type(thing))}
    return {name: v if isinstance(v, np.ndarray) else str(v) for name, v in values.items()}


def _streams(release, checkout, picture, views):
    translucent = np.dstack([picture, np.resize(np.uint8([0, 128, 255, 255]), SHAPE)])
    streams = {m: pysmoe.encode(picture, method=m) for m in ("sparse", "gmm", "chroma", "hybrid")}
    streams["sparse-alpha"] = pysmoe.encode(translucent, method="sparse")
    for method in "sparse", "gmm":
        streams[f"{method}-light-field"] = pysmoe.encode_light_field(views, method=method)
    if release > 1:  # release 1 had no texture, and could not pickle `ams` or a video
        streams["ams"] = pysmoe.encode(picture)
        streams["ams-published"] = pysmoe.encode(picture, effort=0)
        streams["ams-alpha"] = pysmoe.encode(translucent)
        for method in "sparse", "gmm":
            streams[f"{method}-video"] = pysmoe.encode_video(views[0], method=method, frame_rate=30)
        # The encoder gives no texture to a picture as small as the others.
        textured = checkout / "tests/conformance/sparse-texture-tree.smoe"
        streams["sparse-texture"] = textured.read_bytes()
    if release > 2:
        streams["sparse-soft"] = pysmoe.encode(
            picture, method="sparse", tune="perceptual", max_bytes=40
        )
        streams["sparse-layers"] = pysmoe.encode(
            translucent, method="sparse", max_bytes=400, progressive=True
        )
        streams["sparse-camera"] = (checkout / "tests/conformance/sparse-camera.smoe").read_bytes()
        for dtype in "float16", "float32":
            streams[dtype] = pysmoe.encode((translucent / 255).astype(dtype))
    if release > 3:
        streams["range"] = pysmoe.encode(8 * picture.astype(np.int16) - 99, data_range=(-99, 2000))
        for name in "ams-detail-ink", "sparse-detail", "sparse-backdrop":
            streams[name] = (checkout / f"tests/conformance/{name}.smoe").read_bytes()
    return streams


def _objects(release, checkout):
    """The things to pickle, by name."""
    sys.path.insert(0, str(HERE.parent / "support"))
    import drawn

    picture, views = drawn.scene(SHAPE), drawn.light_field((2, 2), SHAPE)
    for name, data in _streams(release, checkout, picture, views).items():
        yield f"model-{name}", pysmoe.load(data, threads=1)
        if release == 1:  # its pickles held a model's caches too, which `results` fills
            results(rendered := pysmoe.load(data))
            yield f"model-{name}-rendered", rendered
    if release > 1:
        labelled = pysmoe.load(pysmoe.encode(picture), max_pixels=None)
        labelled.label = "a disc"
        yield "model-labelled", labelled
    if release > 2:
        from pysmoe import packets

        first_packet, *_ = packets.encode(picture, packet_size=40, count=4)
        yield "model-partial", pysmoe.load(packets.join([first_packet]), partial=True)
    if release > 3:
        relit = pysmoe.encode(picture // 2, method="sparse", reference=picture)
        assert pysmoe.info(relit).reference
        yield "model-reference", pysmoe.load(relit, reference=picture)
        yield "arrival", packets.Receiver().add(first_packet)

    samples = np.linspace(-3, 3, 200)
    yield "regression", pysmoe.MixtureRegression(4).fit(samples, np.sin(samples))
    yield "colour-model", pysmoe.ColourModel(3).fit(picture)
    yield "info", pysmoe.info(pysmoe.encode_video(views[0], frame_rate=30))
    blocks = pysmoe.load(pysmoe.encode(picture))
    yield "kernels", blocks.kernels
    yield "edges", blocks.edges()
    yield "result", pysmoe.batch.Result(Path("a.png"), Path("a.smoe"), "failed", "no such file")


def main(release, checkout):
    if (installed := version("pysmoe")) != VERSIONS[release]:
        sys.exit(f"release {release} is {VERSIONS[release]}, but this Python has {installed}")
    folder = HERE / str(release)
    folder.mkdir()  # fails if the release is recorded already, since promises don't change
    (folder / "interface.json").write_text(json.dumps(interface(), indent=0) + "\n")
    (folder / "conformance.json").write_text(json.dumps(conformance(checkout), indent=2) + "\n")
    for header in checkout.glob("csrc/include/*.h"):
        shutil.copy(header, folder)
    expected = {}
    for name, thing in _objects(release, checkout):
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing))
        expected |= {f"{name}/{what}": value for what, value in results(thing).items()}
    np.savez_compressed(folder / "results.npz", **expected)


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
