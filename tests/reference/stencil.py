"""The format's "Alpha"."""

from collections import defaultdict

import numpy as np

from reference.coder import RangeDecoder, clamp, div


def read_stencil(data, width, height):
    coder, models = RangeDecoder(data), defaultdict(lambda: (2**23, 0))

    def flag(*model):
        one, seen = models[model]
        b = coder.bit(clamp(one >> 8, 16, 65520))
        models[model] = one + div(b * 2**24 - one, seen + 2), min(seen + 1, 1022)
        return b

    rows = [[0] * (width + 4)]  # with two outside at each end
    for _ in range(height):
        above, row = rows[-1], rows[-1].copy()
        for x in range(2, 2 if flag("repeats") else width + 2):
            context = row[x - 1], row[x - 2], *above[x - 1 : x + 3]
            row[x] = (row[x - 1] + (flag(*context, 0) and 1 + flag(*context, 1))) % 3
        rows.append(row)
    return np.array(rows)[1:, 2:-2]
