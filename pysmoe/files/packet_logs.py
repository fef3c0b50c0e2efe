"""Finding packets in a log, in the usual spellings of hexadecimal and base64.

A log doesn't say where a packet starts or ends. But the packets of a picture share a label, so a
reading whose label recurs with other numbers is the right one. Bytes after a packet do no harm.
"""

import ast
import base64
import html
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import unquote

from pysmoe._core.packets import HEADER_BYTES, LEAST_SIZE, Joined, is_packet
from pysmoe.packets.sorting import label_of

# ASCII in UTF-16, which PowerShell may have added to a log in UTF-8.
WIDE_TEXT = re.compile(rb"(?:[\t\n\r\x1b -~\xa0]\0){4,}")
NO_BREAK_SPACE = re.compile(rb"(?<![\x80-\xff])\xc2?\xa0")  # in UTF-8 or Latin-1
TERMINAL_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
# What JSON, URLs and HTML make of base64's signs.
JSON_ESCAPE = re.compile(r"\\{1,4}(?:u00([2-7][0-9a-fA-F])|/)")
URL_ESCAPE = re.compile(r"%(?:2[BFbf]|3[Dd])")
HTML_ESCAPE = re.compile(r"&(?:#x?[0-9a-fA-F]{2,3}|plus|sol|equals);")
# A line end in JSON or a URL. It counts only after a long word, since the column of letters in a
# hexadecimal dump may spell one by chance.
ESCAPED_LINE_END = re.compile(r"(?<=[\w+/-]{16})(?:\\{1,4}r|%0[Dd])?(?:\\{1,4}n|%0[Aa])", re.A)
PYTHON_BYTES = re.compile(r"""\bb(['"])(?:\\[\\'"tnr]|\\x[0-9a-f]{2}|(?!\1)[ -\[\]-~])+\1""")

HEXADECIMAL = re.compile(r"(?:0?[xX])?((?:[0-9a-fA-F]{2})+)[0-9a-fA-F]?")
GLUE = re.compile(r"[/_+-]")  # letters of base64 that also join a topic or a tag to it
LONGEST_TAG = 64
MOST_STRAY_BYTES = 3  # before spaced bytes, such as a length or a port

_BYTE = r"(?:0x)?[0-9a-f]{1,2}"
_GAP = r"  ?|\t|[,;] ?|:|-"
_END = r"(?!\w|[:-][0-9a-f])"


class Spelling(NamedTuple):
    start: re.Pattern[str]  # of a packet's first line
    sequel: re.Pattern[str]  # of a line that it is wrapped onto
    is_word: bool  # and so can only be wrapped at the end of a line
    readings: Callable[[list[str]], list[bytes]]  # of its pieces, from the likeliest


def _from_word(pieces: list[str]) -> bytes:
    word = "".join(pieces)
    # Modems print hexadecimal. The zeros after a file's end would pass for that in base64.
    digits = HEXADECIMAL.match(word)
    if digits and digits.end() >= len(pieces[0]) and "A" * LEAST_SIZE not in word:
        return bytes.fromhex(digits[1])
    # A word whose last letter makes no byte was cut, or has a stray letter.
    return base64.urlsafe_b64decode(word[: -1 if len(word) % 4 == 1 else None] + "==")


def _read_word(pieces: list[str]) -> list[bytes]:
    first, *rest = pieces
    starts = [0, *(glue.end() for glue in GLUE.finditer(first, 0, LONGEST_TAG))]
    return [_from_word([first[start:], *rest]) for start in starts]


def _read_bytes(pieces: list[str]) -> list[bytes]:
    digits = re.findall(r"(?:0x)?([0-9a-f]{1,2})", " ".join(pieces).lower())
    data = bytes(int(byte, 16) for byte in digits)
    return [data[start:] for start in range(MOST_STRAY_BYTES + 1)]


def _spaced(start: str, sequel: str) -> Spelling:
    before = r"(?<![\w.])"
    return Spelling(
        re.compile(before + start + _END, re.I), re.compile(sequel + _END, re.I), False, _read_bytes
    )


SPELLINGS = (
    Spelling(
        re.compile(r"[\w+/-]{16,}", re.A),
        re.compile(r"""[\w+/-]+(?=\W*$|=*["'\\%])""", re.A),
        True,
        _read_word,
    ),
    # 00 06 8E, 0x00, 0x06, 00:06:8e or 0 6 8E. A dump has a wider gap in the middle of its lines.
    _spaced(rf"{_BYTE}({_GAP}){_BYTE}(?:\1 ?{_BYTE}){{6,}}", rf"{_BYTE}(?:(?:{_GAP}) ?{_BYTE})*"),
    # 0006 8e1f, as xxd has it, or 00068e1f.
    _spaced(r"([0-9a-f]{4} ){3,}(?:[0-9a-f]{2}){1,2}", r"(?:[0-9a-f]{4} )*(?:[0-9a-f]{2}){1,2}"),
    _spaced(r"([0-9a-f]{8} ){3,}(?:[0-9a-f]{2}){1,4}", r"(?:[0-9a-f]{8} )*(?:[0-9a-f]{2}){1,4}"),
    _spaced(r"(?:(?:\\{1,4}x|0x)[0-9a-f]{2}){8,}", r"(?:(?:\\{1,4}x|0x)[0-9a-f]{2})+"),
)


def _spell_out(literal: re.Match[str]) -> str:
    """Python prints a packet with letters among its escapes."""
    if "\\x" not in literal[0]:
        return literal[0]
    return f"'{ast.literal_eval(literal[0]).hex()}'"


def _unescape(escape: re.Match[str]) -> str:
    return chr(int(escape[1], 16)) if escape[1] else "/"


def as_text(log: bytes) -> str:
    """In any encoding that has ASCII's letters, and without the escapes."""
    narrow = WIDE_TEXT.sub(lambda wide: wide[0][::2], log + b"\0")
    text = NO_BREAK_SPACE.sub(b" ", narrow).decode("utf-8", "replace")
    text = PYTHON_BYTES.sub(_spell_out, TERMINAL_COLOUR.sub(" ", text.removesuffix("\0")))
    text = URL_ESCAPE.sub(lambda escape: unquote(escape[0]), text)
    text = HTML_ESCAPE.sub(lambda escape: html.unescape(escape[0]), text)
    return ESCAPED_LINE_END.sub("\n", JSON_ESCAPE.sub(_unescape, text))


def _sequel_in(line: str, column: int, spelling: Spelling) -> re.Match[str] | None:
    """A wrapped line starts at the margin, or has a prefix as long as that of the line before."""
    runs = [run.span() for run in spelling.start.finditer(line)]
    sequels = []
    for place in len(line) - len(line.lstrip()), column:
        sequel = spelling.sequel.match(line, place)
        if not sequel or line[place - 1 : place].isalnum():
            continue
        # Prefixes vary in length, so the place may lie within a new packet, or just before one.
        if all(start == place for start, end in runs if start < sequel.end() and end > place):
            sequels.append(sequel)
    return max(sequels, key=lambda sequel: len(sequel[0]), default=None)


def _chains(lines: list[str], spelling: Spelling) -> Iterator[list[tuple[int, str]]]:
    """Pieces that may be one wrapped packet, each with the number of its line."""
    chain: list[tuple[int, str]] = []
    column = None  # of the last piece, if the next line may go on with it
    for number, line in enumerate(lines):
        last = None if column is None else _sequel_in(line, column, spelling)
        if last:
            chain.append((number, last[0]))
            # What seems to go on from the line before may be only a hash or a name that ends each
            # line. So any packets earlier in this line are read too.
            yield from (
                [(number, piece[0])] for piece in spelling.start.finditer(line, 0, last.start())
            )
        for piece in spelling.start.finditer(line, last.end() if last else 0):
            if chain:
                yield chain
            chain, last = [(number, piece[0])], piece
        goes_on = last and not (spelling.is_word and line[last.end() :].strip())
        column = last.start() if last and goes_on else None
    if chain:
        yield chain


def _is_a_picture(word: bytes) -> bool:
    """Whether it gives a picture on its own. Only packet 0 can, unless the file has one part."""
    return is_packet(word) and (word[0] == 0 or word[1] == 1) and bool(Joined([word]).data)


class _Labels:
    """For each label, the numbers that it comes with."""

    def __init__(self) -> None:
        self._numbers: dict[bytes, set[int]] = defaultdict(set)

    def note(self, start: bytes) -> None:
        if len(start) >= HEADER_BYTES and start[1]:
            self._numbers[label_of(start)].add(start[0])

    def support(self, start: bytes) -> int:
        return max(len(self._numbers.get(label_of(start), ())), 1)

    def best(self, spelling: Spelling, pieces: list[str]) -> bytes:
        readings = spelling.readings(pieces)
        best = max(readings, key=self.support)
        return best if self.support(best) > 1 else next(filter(_is_a_picture, readings), best)


def _packets_of(
    spelling: Spelling, chain: list[tuple[int, str]], labels: _Labels
) -> Iterator[tuple[int, bytes]]:
    """Breaks a chain wherever a packet starts."""
    lines, pieces = [line for line, _ in chain], [piece for _, piece in chain]
    starts = [0]
    for index in range(1, len(chain)):
        own = labels.best(spelling, [pieces[index]])
        # Among the many short lines of a dump, two may share a label by chance.
        is_related = labels.support(own) >= (2 if len(own) >= LEAST_SIZE else 3)
        follows_last_line = (
            spelling.is_word
            and index > starts[-1] + 1
            and len(pieces[index - 1]) < len(pieces[index])
        )
        if is_related or follows_last_line:
            starts.append(index)
        else:
            yield lines[index], own  # it may yet be a picture's only packet
    for start, end in pairwise([*starts, len(chain)]):
        yield lines[start], labels.best(spelling, pieces[start:end])


def words_in(text: str) -> list[bytes]:
    """The bytes of all that is long enough for a packet, in the order of the lines."""
    lines, labels = text.splitlines(), _Labels()
    chains = [(spelling, chain) for spelling in SPELLINGS for chain in _chains(lines, spelling)]
    for spelling, chain in chains:
        for _, piece in chain:
            for reading in spelling.readings([piece]):
                labels.note(reading)
    found = [word for spelling, chain in chains for word in _packets_of(spelling, chain, labels)]
    return [data for _, data in sorted(found, key=lambda word: word[0]) if len(data) >= LEAST_SIZE]
