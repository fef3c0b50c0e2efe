"""What samples mean: their dtype, and the values of black and white."""

from typing import NamedTuple, TypeAlias

DataRange: TypeAlias = tuple[float, float]

# These have a range of their own, from 0 up to their value here.
OWN_WHITES = {"uint8": 255, "uint16": 65535, "float16": 1, "float32": 1, "float64": 1}
# In the order of their numbers in a stream, and in libsmoe.
DTYPES = (*OWN_WHITES, "int8", "int16", "int32", "int64", "uint32", "uint64")


class Units(NamedTuple):
    dtype: str = "uint8"
    data_range: DataRange | None = None  # None for the dtype's own

    @property
    def number(self) -> int:
        return DTYPES.index(self.dtype)

    @property
    def ends(self) -> DataRange:
        return self.data_range or (0, OWN_WHITES[self.dtype])


PLAIN_BYTES = Units()
GREY_LEVELS = Units("float32", (0, 255))
