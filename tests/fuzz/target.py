"""Coverage-guided fuzzing of one method's decoder. `run` builds for it and starts it."""

import contextlib
import os
import sys
import warnings

import atheris

with atheris.instrument_imports(include=["pysmoe"]):
    from places import REFERENCE
    from sealing import sealed

    import pysmoe
    from pysmoe import methods

    METHOD = methods.METHODS[os.environ["METHOD"]].number
    methods.named(os.environ["METHOD"])

MAX_PIXELS = 1 << 15  # keeps the trials quick


def trial(data):
    """`data` is a stream. Its start and its checksum are put right."""
    body = b"\x9eS" + bytes([16 + METHOD]) + data[3:-4]
    with contextlib.suppress(pysmoe.DecodeError):
        stream = sealed(body)
        reference = None if pysmoe.info(stream).data_range else REFERENCE
        model = pysmoe.load(
            stream, max_pixels=MAX_PIXELS, threads=1, partial=True, reference=reference
        )
        assert model.render().shape == model.info.shape
        if len(data) % 4 == 0:
            model.render(size=(13, 9))
            model.reliance((13, 9))
        if len(data) % 4 == 1 and model.info.method not in ("chroma", "hybrid"):
            assert model.segmentation().max() < len(model.kernels)
            assert model.kernels.strengths.shape == (len(model.kernels),)
            assert model.edges().strength.shape == (model.info.height, model.info.width)
            if model.info.kind == "light_field":
                model.disparity()


if __name__ == "__main__":
    warnings.simplefilter("error")
    atheris.Setup(sys.argv, trial)
    atheris.Fuzz()
