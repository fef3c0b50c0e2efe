"""The losses of detail's two networks, in bits, and their training."""

import numpy as np
import perceptrons
from perceptrons import Layers, Loss

from pysmoe.picture.arrays import Array

INPUT_UNIT = 32
LEVEL_WIDTHS, RING_WIDTHS = (40, 24, 16), (24, 32, 1)
ODDS, FLAGGED, TAIL = 8, 3, 7  # as in csrc/detail/format/network.h and levels.h
# A coefficient that its expected value misses by m steps has a J of about
# MISS_BITS * log2(1 + MISS_SCALE * m^2): its squared error while it stays 0, and later its bits.
MISS_BITS, MISS_SCALE = 1.3, 1.6
GREATEST_SLOPE = 8  # no single example may jolt the weights
LN2 = np.float32(np.log(2))


def _flag_loss(logits: Array, bits: Array) -> tuple[Array, Array]:
    chances = 1 / (1 + np.exp2(-logits.clip(-20, 20)))
    return -np.log2(np.where(bits, chances, 1 - chances) + 1e-7), chances - bits


def _tail_loss(scales: Array, tails: Array) -> tuple[Array, Array]:
    """A tail is geometric, and its chance halves every 2 ** scale."""
    rate = np.exp2(-scales.clip(-3, 12))
    ending = -np.expm1(-LN2 * rate)
    return tails * rate - np.log2(ending), LN2 * rate * ((1 - ending) / ending - tails)


def level_loss(examples: Array) -> Loss:
    levels, states = examples["level"][:, None], examples["state"]
    odd = states & 1
    columns = np.stack([(states > 0) + odd, 3 + odd, 5 + odd], axis=1)
    is_coded, is_above = levels >= np.arange(FLAGGED), levels > np.arange(FLAGGED)
    tails = (levels[:, 0] - FLAGGED).astype(np.float32)
    guesses, wanted = np.array(examples["guesses"]), np.array(examples["wanted"])

    def loss(outputs: Array, batch: slice) -> tuple[float, Array]:
        slopes, flags = np.zeros_like(outputs), (np.arange(len(outputs))[:, None], columns[batch])
        flag_bits, flag_slopes = _flag_loss(outputs[flags], is_above[batch])
        slopes[flags] = flag_slopes * is_coded[batch]
        tail_bits, tail_slopes = _tail_loss(outputs[:, TAIL], tails[batch])
        slopes[:, TAIL] = tail_slopes * (has_tail := tails[batch] >= 0)
        miss = np.einsum("ij,ij->i", outputs[:, ODDS:], guesses[batch]) - wanted[batch]
        spread = 1 + MISS_SCALE * miss**2
        slopes[:, ODDS:] = (2 * MISS_BITS * MISS_SCALE / LN2 * miss / spread)[:, None] * guesses[
            batch
        ]
        bits = np.sum(flag_bits * is_coded[batch]) + np.sum(tail_bits * has_tail)
        total = bits + MISS_BITS * np.log2(spread).sum()
        return float(total) / len(outputs), slopes.clip(-GREATEST_SLOPE, GREATEST_SLOPE)

    return loss


def ring_loss(examples: Array) -> Loss:
    is_coded = examples["is_coded"][:, None] > 0

    def loss(outputs: Array, batch: slice) -> tuple[float, Array]:
        bits, slopes = _flag_loss(outputs, is_coded[batch])
        return float(bits.mean()), slopes

    return loss


def first_networks(random: np.random.Generator) -> tuple[Layers, Layers]:
    """They know nothing yet, but that most levels are small and most rings are coded."""
    levels, rings = (perceptrons.new_layers(w, random) for w in (LEVEL_WIDTHS, RING_WIDTHS))
    levels[-1][0, :TAIL], rings[-1][0] = -1.5, 1
    return levels, rings


def train(
    layers: Layers, examples: Array, steps: int, random: np.random.Generator
) -> tuple[Layers, float]:
    """Either network, on its kind of examples. Returns it, and its loss on them."""
    examples = examples[random.permutation(len(examples))]
    loss = ring_loss(examples) if layers[-1].shape[1] == 1 else level_loss(examples)
    inputs = examples["inputs"] / np.float32(INPUT_UNIT)
    layers = perceptrons.train(layers, inputs, loss, steps, random)
    some = slice(0, 200_000)
    return layers, loss(perceptrons.activations(layers, inputs[some])[-1], some)[0]
