"""Arrays of C structs as NumPy records.

The C compiler gives each field's offset, and checks its type where it passes these its pointer.
"""

from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t


cdef inline dtype_of(const void *record, size_t size, dict fields):
    """A struct's dtype. `fields` has each one's address in `record`, and its format."""
    import numpy

    return numpy.dtype({
        "names": list(fields),
        "formats": [form for _, form in fields.values()],
        "offsets": [address - <size_t>record for address, _ in fields.values()],
        "itemsize": size,
    })


cdef inline tuple uint8_field(const uint8_t *field):
    return <size_t>field, "uint8"


cdef inline tuple uint16_field(const uint16_t *field):
    return <size_t>field, "uint16"


cdef inline tuple int16_field(const int16_t *field):
    return <size_t>field, "int16"


cdef inline tuple int16_array(const int16_t *first, tuple shape):
    return <size_t>first, ("int16", shape)


cdef inline tuple int32_field(const int32_t *field):
    return <size_t>field, "int32"


cdef inline tuple float_field(const float *field):
    return <size_t>field, "float32"


cdef inline void *records_in(array, dtype) except NULL:
    """The memory of a contiguous array of structs, which the caller keeps alive."""
    if array.dtype != dtype:
        raise TypeError(f"the array has dtype {array.dtype}, and the core needs {dtype}")
    cdef unsigned char[::1] memory = array.view("uint8")
    return &memory[0]
