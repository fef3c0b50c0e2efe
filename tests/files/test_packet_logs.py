"""Logs are read as people keep them, and no stray line makes up a count."""

import base64
import hashlib
import json
import random
import re
import textwrap
import uuid
from pathlib import Path
from urllib.parse import quote

import drawn
import pytest
from airwaves import file_of, flipped
from PIL import Image
from sealing import sealed

from pysmoe import packets


def text(packet):
    return base64.b64encode(packet).decode()


def dump(packet, line):
    return "\n".join(line(at, packet[at : at + 16]) for at in range(0, len(packet), 16))


def gutter(some):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in some)


SPELLINGS = {
    "spaces": lambda p: f"12:00:01.120 -> RX: {p.hex(' ').upper()}",
    "after a time": lambda p: f"2027-01-02 12:00:01 {p.hex(' ')} rssi -97",
    "after a length": lambda p: f"port 1 len 57 {p.hex(' ')}",
    "after a date": lambda p: f"02-01-27 12:00:01 {p.hex(' ')}",
    "uneven prefixes": lambda p: f"{'rx' + ' ok' * (p[0] % 3)},-90,{p.hex(' ')}",
    "from a web page": lambda p: p.hex(" ").replace(" ", "\N{NO-BREAK SPACE}"),
    "colons": lambda p: f"rx 64 {p.hex(':')}",
    "dashes": lambda p: p.hex("-").upper(),
    "no zeros": lambda p: " ".join(f"{byte:X}" for byte in p),
    "C": lambda p: "{" + ", ".join(f"0x{byte:02X}" for byte in p) + "},",
    "commas": lambda p: p.hex(","),
    "escapes": lambda p: "".join(f"\\x{byte:02x}" for byte in p),
    "Python": lambda p: f"INFO:root:got {p}",
    "bytes of base64": lambda p: str(base64.b64encode(p)),
    "xxd": lambda p: dump(p, lambda at, b: f"{at:08x}: {b.hex(' ', -2):39}  {gutter(b)}"),
    "hexdump": lambda p: dump(
        p, lambda at, b: f"{at:08x}  {b[:8].hex(' '):23}  {b[8:].hex(' '):23}  |{gutter(b)}|"
    ),
    "Wireshark": lambda p: dump(p, lambda at, b: f"{at:04x}   {b.hex(' ')}"),
    "a board's log": lambda p: dump(p, lambda at, b: f"I (1{at:03}) radio: {b.hex(' ')} "),
    "wrapped hex": lambda p: textwrap.fill(p.hex(), 60),
    "wrapped at 76": lambda p: textwrap.fill(text(p), 76),
    "wrapped at 64": lambda p: textwrap.indent(textwrap.fill(text(p), 64), "    "),
    "by a terminal": lambda p: "\n".join(re.findall(".{1,80}", f"12:00 Ann: {text(p)}")),
    "with prefixes": lambda p: textwrap.indent(textwrap.fill(text(p), 50), "> rx "),
    "PHP": lambda p: json.dumps({"data": text(p)}).replace("/", r"\/"),
    ".NET": lambda p: json.dumps({"data": text(p)}).replace("+", r"\u002B").replace("=", r"\u003d"),
    "Android": lambda p: json.dumps({"data": base64.encodebytes(p).decode(), "rssi": -90}),
    "twice escaped": lambda p: json.dumps(json.dumps(text(p)).replace("/", r"\/")),
    "URL": lambda p: f"GET /up?data={quote(text(p), safe='')}&n=1 HTTP/1.1",
    "HTML": lambda p: f"<td>{text(p).replace('+', '&#43;').replace('/', '&#x2F;')}</td>",
    "topic": lambda p: f"mesh/2/camera_1/{text(p)}",
    "hashes": lambda p: f"{hashlib.sha256(p).hexdigest()} {text(p)}",
    "a hash after it": lambda p: f"{text(p)} {hashlib.sha1(p).hexdigest()}",
    "a device after it": lambda p: f"{p.hex()},eui-70b3d57ed0001234",
    "a key after it": lambda p: f"{p.hex(' ')} key {hashlib.md5(p).digest().hex(':')}",
    "two spaces": lambda p: p.hex(" ").replace(" ", "  "),
    "words of four bytes": lambda p: p.hex(" ", -4),
    "PostgreSQL": lambda p: f" 17 | \\x{p.hex()}",
}


@pytest.fixture
def read(cli, tmp_path, monkeypatch):
    """Gives the file that a log holds, or None; and what is said."""
    monkeypatch.chdir(tmp_path)

    def run(log):
        Path("log.txt").write_bytes(
            log if isinstance(log, bytes) else "\n".join([*log, ""]).encode()
        )
        Path("out.smoe").unlink(missing_ok=True)
        done = cli("packets read log.txt -o out.smoe")
        return None if done.code else Path("out.smoe").read_bytes(), done.err

    return run


@pytest.mark.parametrize("size", [32, 114, 157, 400])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(read, spelling, size):
    sent = packets.Sender(size).send(file := file_of(5 * size, size))
    assert read(map(SPELLINGS[spelling], sent)) == (file, "")
    assert "1 more" in read(map(SPELLINGS[spelling], sent[1:]))[1]
    (only,) = packets.Sender(size + 50).send(small := file_of(size, size))
    assert read([SPELLINGS[spelling](only)]) == (small, "")


def test_prefixes_may_have_any_lengths(read):
    sent = packets.Sender(100).send(file := file_of(9000, 0))
    for spell in text, bytes.hex, SPELLINGS["spaces"], SPELLINGS["colons"], SPELLINGS["C"]:
        assert read(f"{'>' * (part[9] % 40)} {spell(part)}" for part in sent) == (file, "")


def test_a_dumps_letters_may_spell_an_escape(read):
    start = file_of(200, 0)[:-4]
    file = sealed(start[:20] + rb"\n%0A\u000a" + start[31:])
    assert read(map(SPELLINGS["xxd"], packets.Sender(100).send(file))) == (file, "")


def test_one_log_may_mix_spellings_and_encodings(read):
    sent = packets.Sender(100).send(file := file_of(96 * len(SPELLINGS) - 80, 0))
    lines = [
        spell(part) + "\r\nnext\r\n" for spell, part in zip(SPELLINGS.values(), sent, strict=True)
    ]
    for first, second in ("utf-8", "utf-16-le"), ("utf-16", "utf-8"), ("latin-1", "utf-16-be"):
        assert read(
            "".join(["Zoë\n", *lines[:9]]).encode(first) + "".join(lines[9:]).encode(second)
        ) == (file, "")


@pytest.mark.parametrize("spelling", ["xxd", "wrapped hex", "wrapped at 76", "spaces"])
def test_the_dump_of_a_row(read, spelling):
    row = b"".join(packets.Sender(40).send(file := file_of(400, 0)))
    assert read([SPELLINGS[spelling](row)]) == (file, "")


def strays(seed):
    chance = random.Random(seed)
    yield from ([letter * 60] for letter in "-_/+0fA")
    yield ["/home/radio/gateway/received/pictures/camera_one/latest"]
    yield ["CircularBufferOverflowInThePacketReceiverServiceHandler"]
    yield [f"{n}_a_very_long_name_for_a_file_of_the_camera_on_the_roof" for n in range(9)]
    yield [hashlib.sha256(chance.randbytes(4)).hexdigest()]
    yield [hashlib.sha512(chance.randbytes(4)).hexdigest() for _ in range(30)]
    yield [f"token {text(chance.randbytes(chance.randrange(32, 99)))}." for _ in range(30)]
    yield [f"{uuid.UUID(int=chance.getrandbits(128))} ok" for _ in range(30)]
    yield [
        text(json.dumps({"temperature": 20 + n, "humidity": 40, "n": n}).encode()) for n in range(9)
    ]


def test_no_stray_line_makes_up_a_count(read):
    sent = packets.Sender(157).send(file := file_of(800, 0))
    for lines in (lines for seed in range(3) for lines in strays(seed)):
        found, said = read(lines)
        assert not found and "log.txt" in said and not re.search(r"\d+ (more|pictures)", said)
        assert read([*lines, "", *map(text, sent)]) == (file, "")
        said = read([*lines, "", text(sent[1]), text(sent[3])])[1]
        assert "4 more" in said and "pictures" not in said
    assert "5 more" in read(["-" * 60, text(sent[1]), hashlib.sha256().hexdigest()])[1]


def test_cut_or_damaged_packets_give_no_count(read):
    sent = packets.Sender(157).send(file_of(800, 0))
    for heap in [part[:90] for part in sent], [flipped(sent[0], 50), *sent[1:]]:
        said = read(map(text, heap))[1]
        assert "damaged or cut short" in said and not re.search(r"\d", said)


def test_a_whole_picture_goes_before_a_rough_one_and_more_reads_the_same(read, cli):
    sent = packets.Sender(60).send(file := file_of(100, 0), repair=1)
    rough = packets.encode(drawn.meadow((60, 80)), 60, 12, effort=0)[:5]
    found, said = read(map(SPELLINGS["hashes"], rough + sent[:-1]))
    assert found == file and "2 pictures" in said
    assert cli("packets more log.txt --repair 1 -o more.bin").code == 0
    assert Path("more.bin").read_bytes() == sent[-1]


def test_a_file_is_cut_as_it_is_and_make_tells_of_an_older_picture(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.smoe").write_bytes(file := file_of(300, 0))
    Image.fromarray(drawn.scene((20, 24))).save("b.png")
    for flags in "--repair 2", "--force":
        assert cli(f"packets cut a.smoe --size 60 -o sent/ {flags}").err == ""
    assert (
        cli("packets read sent -o back.smoe").code == 0 and Path("back.smoe").read_bytes() == file
    )
    said = cli("packets make b.png --size 60 --count 2 --effort 0 -o sent/ --force").err
    assert "another picture, from 002.bin to 007.bin" in said
    assert "b.png: not a .smoe file" in cli("packets cut b.png --size 60 -o other/").err
