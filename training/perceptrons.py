"""Small networks of rectified units, trained by Adam, and written out in the core's integers."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from pysmoe.picture.arrays import Array

WEIGHT_UNIT = 64
GREATEST_WEIGHT = 8.0  # which keeps the core's sums within 32 bits
BATCH, RATE = 1024, 0.01
ROUNDED_SHARE = 0.15  # of the steps: the last ones see the weights as they will be rounded

# A layer's first row is its biases.
Layers = list[Array]
# From the outputs for a run of the examples: the mean loss, and its slopes by the outputs.
Loss = Callable[[Array, slice], tuple[float, Array]]


def new_layers(widths: Sequence[int], random: np.random.Generator) -> Layers:
    layers = [random.normal(0, 1 / math.sqrt(a), (1 + a, b)) for a, b in pairwise(widths)]
    layers[-1] *= 0.05
    return [layer.astype(np.float32) for layer in layers]


def rounded(layers: Layers) -> Layers:
    return [np.round(layer * WEIGHT_UNIT) / WEIGHT_UNIT for layer in layers]


def activations(layers: Layers, inputs: Array) -> list[Array]:
    """The inputs, each hidden layer's units, and the outputs."""
    values = [inputs]
    for layer in layers:
        values.append(values[-1] @ layer[1:] + layer[0])
        if layer is not layers[-1]:
            np.maximum(values[-1], 0, out=values[-1])
    return values


def _gradients(layers: Layers, values: list[Array], slopes: Array) -> Layers:
    gradients: Layers = []
    for layer, before in zip(layers[::-1], values[-2::-1], strict=True):
        gradients.insert(0, np.vstack([slopes.sum(0), before.T @ slopes]))
        if layer is not layers[0]:
            slopes = slopes @ layer[1:].T * (before > 0)
    return gradients


def train(
    layers: Layers, inputs: Array, loss: Loss, steps: int, random: np.random.Generator
) -> Layers:
    """The examples are in random order already, so that a batch is a run of them."""
    # Inputs about a mean of 0 are learned much sooner. The biases make up for it in the end.
    mean = inputs[:: 1 + len(inputs) // 100_000].mean(0, dtype=np.float32)
    layers = [layer.copy() for layer in layers]
    layers[0][0] += mean @ layers[0][1:]
    momenta, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    for step in range(steps):
        start = int(random.integers(max(len(inputs) - BATCH, 1)))
        batch = slice(start, start + BATCH)
        seen = rounded(layers) if step > (1 - ROUNDED_SHARE) * steps else layers
        values = activations(seen, inputs[batch] - mean)
        gradients = _gradients(seen, values, loss(values[-1], batch)[1])
        stride = RATE * min(20 * (step + 1) / steps, 1) * (1 - step / steps)
        for layer, gradient, momentum, square in zip(
            layers, gradients, momenta, squares, strict=True
        ):
            momentum += 0.1 * (gradient - momentum)
            square += max(0.01, 1 / (step + 1)) * (gradient**2 - square)
            layer -= stride * (momentum / (np.sqrt(square) + 1e-3) + 0.002 * layer)
            layer.clip(-GREATEST_WEIGHT, GREATEST_WEIGHT, out=layer)
    layers = rounded(layers)
    layers[0][0] -= mean @ layers[0][1:]
    return rounded(layers)


def to_table(layers: Layers) -> Array:
    """For each layer its biases, and then for each pair of inputs and each unit the two weights."""
    parts = []
    for layer in layers:
        parts += [layer[0], layer[1:].reshape(-1, 2, layer.shape[1]).transpose(0, 2, 1).ravel()]
    return np.asarray(np.round(np.concatenate(parts) * WEIGHT_UNIT), np.int16)
