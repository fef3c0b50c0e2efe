"""The format's "Container" and "Layers"."""

import io
import zlib


def varint(file):
    (byte,) = file.read(1)
    return byte if byte < 128 else byte - 128 + 128 * varint(file)


def read_chunks(file):
    chunks, more = {}, True
    while more:
        tag, more = divmod(file.read(1)[0], 2)
        chunks[tag] = file.read(varint(file))
    return chunks


def read_layers(data, file, chunks):
    """The payloads of the sound layers, from where `file` stands, and whether the last is there.

    Their chunks update `chunks`.
    """
    payloads, more = [], True
    while more and len(data) - file.tell() > 4:
        length, flags = divmod(varint(file), 4)
        body, more = io.BytesIO(file.read(length)), flags & 1
        crc = zlib.crc32(data[: file.tell()])
        if file.read(4) != ((2 * crc + (crc >> 31)) % 2**32 if more else crc).to_bytes(4, "little"):
            return payloads, False
        chunks.pop(5, None)
        chunks |= read_chunks(body) if flags & 2 else {}
        payloads.append(body.read())
    return payloads, not more
