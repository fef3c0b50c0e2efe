"""Record what release 1 promised: its interface, its pickles, and what those compute.

Run it with a Python that has release 1 (commit ddebe4a) and PyAV installed:

    python tests/release1/record.py

The tests call `interface` and `results` on today's package, and compare.
"""

import argparse
import dataclasses
import inspect
import json
import pickle
import sys
from pathlib import Path

import numpy as np

import pysmoe
import pysmoe.batch
import pysmoe.cli

HERE = Path(__file__).parent
SHAPE = 12, 16
POINTS = np.linspace(-2, 2, 9)
GREY_RAMP = np.arange(0, 240, 5, dtype=np.uint8).reshape(6, 8)


def public_objects(modules=(pysmoe, pysmoe.batch)):
    """Each public function, class, method and property, by its dotted name."""
    for module in modules:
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


def interface():
    """A line for each name, parameter, flag and choice, so that additions leave all lines true."""
    lines = []
    for name, found in public_objects():
        lines.append(f"{name}: {'callable' if callable(found) else 'attribute'}")
        for place, parameter in enumerate(parameters_of(found)):
            where = place if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else parameter.kind
            lines.append(f"{name} [{where}] {parameter.replace(annotation=parameter.empty)}")
    return lines + list(_flags(pysmoe.cli._parser()))


def _model_results(model):
    found = {"render": model.render(), "part": model.render((5, 3), (2, 2, 12, 8))}
    found["info"] = repr(model.info)
    if model.info.method in ("sparse", "gmm"):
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


def _objects():
    sys.path.insert(0, str(HERE.parent))
    import drawn

    picture, views = drawn.scene(SHAPE), drawn.light_field((2, 2), SHAPE)
    translucent = np.dstack([picture, np.resize(np.uint8([0, 128, 255, 255]), SHAPE)])
    streams = {m: pysmoe.encode(picture, method=m) for m in ("sparse", "gmm", "chroma", "hybrid")}
    streams["sparse-alpha"] = pysmoe.encode(translucent, method="sparse")
    for method in "sparse", "gmm":
        streams[f"{method}-light-field"] = pysmoe.encode_light_field(views, method=method)
    for name, data in streams.items():
        yield f"model-{name}", pysmoe.load(data, threads=1)
        results(rendered := pysmoe.load(data))  # which fills its caches
        yield f"model-{name}-rendered", rendered

    samples = np.linspace(-3, 3, 200)
    yield "regression", pysmoe.MixtureRegression(4).fit(samples, np.sin(samples))
    yield "colour-model", pysmoe.ColourModel(3).fit(picture)
    yield "info", pysmoe.info(pysmoe.encode_video(views[0], frame_rate=30))
    blocks = pysmoe.load(pysmoe.encode(picture))
    yield "kernels", blocks.kernels
    yield "edges", blocks.edges()
    yield "result", pysmoe.batch.Result(Path("a.png"), Path("a.smoe"), "failed", "no such file")


def main():
    if not (Path(pysmoe.__file__).parent / "container.py").exists():
        sys.exit("this Python's pysmoe is not release 1")
    (HERE / "interface.json").write_text(json.dumps(interface(), indent=0) + "\n")
    expected = {}
    for name, thing in _objects():
        (HERE / f"{name}.pickle").write_bytes(pickle.dumps(thing))
        expected |= {f"{name}/{what}": value for what, value in results(thing).items()}
    np.savez_compressed(HERE / "results.npz", **expected)


if __name__ == "__main__":
    main()
