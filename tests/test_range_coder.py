import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pysmoe._core.coder import Coder


@given(st.lists(st.integers(0, 255)))
def test_any_symbols_come_back(symbols):
    writer = Coder()
    writer.symbols(8, symbols)
    reader = Coder(writer.finish())
    assert reader.symbols(8, [0] * len(symbols)).tolist() == symbols
    reader.finish()


@pytest.mark.parametrize("decay", [0.1, 0.5, 0.9, 1])
def test_adaptive_length_is_within_a_percent_of_the_entropy(decay):
    chances = decay ** np.arange(16) / np.sum(decay ** np.arange(16))
    symbols = np.random.default_rng(0).choice(16, 20_000, p=chances)
    writer = Coder()
    writer.symbols(4, symbols)
    assert len(writer.finish()) <= 1.01 * -np.log2(chances[symbols]).sum() / 8 + 8
