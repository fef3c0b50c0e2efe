"""The first packet is a picture, any `count` are the whole one, and damage gives no wrong one."""

import random
from pathlib import Path

import drawn
import numpy as np
import pytest
from airwaves import CHAT, file_of, flipped
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import pysmoe
from pysmoe import packets
from pysmoe.picture.metrics import psnr

SIZE, COUNT, REPAIR = 64, 8, 4


@pytest.fixture(scope="module")
def parts(photograph):
    return packets.encode(photograph, SIZE, COUNT, REPAIR, effort=1)


@settings(max_examples=40)
@given(st.integers(32, 300), st.integers(1, 40) | st.just(255), st.integers(0, 2**32))
def test_any_count_give_the_same_pixels(size, count, seed):
    random = np.random.default_rng(seed)
    repair = int(random.integers(256 - count))
    parts = packets.encode(drawn.sprite((12, 16)), size, count, repair, effort=0, threads=1)
    assert [len(part) for part in parts] == [size] * (count + repair)
    whole = pysmoe.decode(packets.join(parts[:count]))
    assert packets.decode(parts[:1]).shape == whole.shape
    chosen = random.permutation(len(parts))[:count]
    heap = [
        parts[n] + random.bytes(random.integers(9)) for n in [*chosen, *random.choice(chosen, 3)]
    ]
    assert packets.needed(heap) == 0
    assert np.array_equal(packets.decode(heap), whole)


def test_the_picture_improves_as_packets_arrive(photograph, parts):
    scores = [psnr(photograph, packets.decode(parts[:n])) for n in range(1, COUNT + 1)]
    assert scores == sorted(scores) and len(set(scores)) == 3
    assert [packets.needed(parts[:n]) for n in range(COUNT + 2)] == [
        1,
        *range(COUNT - 1, -1, -1),
        0,
    ]
    assert packets.decode(parts[:1], size=(20, 10)).shape == (10, 20, 3)


def test_without_a_picture_the_error_says_how_many_are_needed(parts):
    with pytest.raises(pysmoe.DecodeError, match="5 more packets are needed"):
        packets.decode(parts[1:4] * 2)
    with pytest.raises(pysmoe.DecodeError, match="no packets"):
        packets.decode([])
    with pytest.raises(pysmoe.DecodeError, match="none of these is a packet"):
        packets.decode([b"hello"])
    with pytest.raises(TypeError, match="list of bytes"):
        packets.decode(parts[0])


def test_one_damaged_packet_spoils_nothing_among_spares_and_never_gives_a_wrong_picture(parts):
    stages = [packets.decode(parts[:n]) for n in (1, 2, COUNT)]

    @settings(max_examples=200)
    @given(st.permutations(parts), st.integers(0, SIZE - 1), st.integers(1, 255))
    def try_damage(order, place, bits):
        heap = [flipped(order[0], place, bits), *order[1 : COUNT + 1]]
        assert np.array_equal(packets.decode(heap), stages[-1])
        try:
            found = packets.decode(heap[:COUNT])
        except pysmoe.DecodeError:
            assert packets.needed(heap[:COUNT]) > 0
        else:
            assert any(np.array_equal(found, stage) for stage in stages)

    try_damage()


@pytest.mark.parametrize("count", [1, 2])
def test_a_damaged_header_beside_a_single_spare(count):
    first, *rest = packets.encode(drawn.sprite(), 40, count, 1, effort=0)
    for place, bits in np.ndindex(4, 8):
        heap = [flipped(first, place, 1 << bits), *rest]
        assert packets.join(heap) == packets.join(heap[::-1]) == packets.join(rest)


def test_a_relay_passes_on_no_damage_from_beyond_the_files_end():
    sent = packets.encode(np.zeros((8, 8), np.uint8), 100, 2, 2, effort=0)
    assert packets.more([sent[0], flipped(sent[1], 99, 1)], 2) == sent[2:]


def test_two_pictures_are_told_apart(photograph, parts):
    others = packets.encode(photograph[::-1], SIZE, COUNT, effort=0)
    heap = [packet for pair in zip(parts, others, strict=False) for packet in pair]
    with pytest.raises(pysmoe.DecodeError, match="several pictures"):
        packets.decode(heap)
    assert packets.split([*heap, b"noise"]) == [parts[:COUNT], others]


def test_a_sender_makes_more_from_those_it_has(parts):
    assert packets.more(parts[:COUNT], REPAIR) == parts[COUNT:]
    assert packets.more([part + bytes(5) for part in parts[REPAIR:]], 2, first=0) == parts[:2]
    assert packets.needed(packets.more(parts, COUNT)) == 0
    with pytest.raises(pysmoe.DecodeError, match="1 more packet is needed"):
        packets.more(parts[1:COUNT], 1)
    with pytest.raises(ValueError, match="from 0 to 243"):
        packets.more(parts, 244)


def test_a_large_photograph_is_shrunk_and_takes_a_map_of_its_own_size():
    wide = np.tile(drawn.scene((30, 100)), (10, 15, 1))
    sent = packets.encode(wide, 40, 1, effort=0, importance=np.indices(wide.shape[:2])[1])
    assert packets.decode(sent).shape == (205, 1024, 3)


def test_a_longer_side_can_be_asked_for_while_the_first_packet_can_declare_it():
    for max_side, width in (1100, 1100), (None, 1200):
        sent = packets.encode(np.eye(4, 1200), 40, 1, effort=0, max_side=max_side)
        assert packets.decode(sent).shape == (4, width)
    with pytest.raises(ValueError, match=r"3000 x 3000 needs \d+: lower max_side"):
        packets.encode(np.zeros((3000, 3000), np.uint8), 40, 9, max_side=None)


@pytest.mark.parametrize("count", [2, 3, 4, 8])
def test_neither_alpha_nor_metadata_crowds_out_the_first_packets_picture(photograph, count):
    small = photograph[::2, ::2]
    for picture in small[..., :2], np.dstack([np.full_like(small, 9), small[..., 0] | 1]):
        assert packets.decode(packets.encode(picture, 32, count, effort=0)[:1]).shape[0] == 48
    image, exif, refused = Image.fromarray(drawn.scene((12, 16))), Image.Exif(), []
    for length in range(0, 60 * count, 3 * count):
        exif[0x010E] = np.random.default_rng(0).bytes(length // 2).hex()
        image.info["exif"] = exif.tobytes()
        try:
            sent = packets.encode(image, 44, count, effort=0, keep_metadata=True)
        except ValueError as error:
            refused.append(str(error))
        else:
            assert packets.decode(sent[:1]).shape == (12, 16, 3)
    assert 0 < len(refused) < 20 and all("metadata needs" in words for words in refused)


def test_alpha_that_is_too_dear_to_keep_exactly_is_kept_roughly(photograph):
    ragged = (
        np.hypot(*np.ogrid[-48:48, -64:64]) + 9 * np.random.default_rng(0).random((96, 128)) < 46
    )
    sent = packets.encode(np.dstack([photograph, np.uint8(255 * ragged)]), 32, 6, effort=1)
    assert packets.decode(sent[:1]).shape == (96, 128, 4)
    assert np.mean((packets.decode(sent)[..., 3] > 127) == ragged) > 0.85


@pytest.mark.parametrize(
    ("numbers", "words"),
    [((31, 1), "packet_size"), ((40, 0), "count"), ((40, 200, 56), "repair .* from 0 to 55")],
)
def test_bad_numbers(numbers, words):
    with pytest.raises(ValueError, match=words):
        packets.encode(drawn.sprite(), *numbers)


def test_metadata_that_does_not_fit():
    image, exif = Image.fromarray(drawn.sprite()), Image.Exif()
    exif[0x010E] = np.random.default_rng(0).bytes(200).hex()
    image.info["exif"] = exif.tobytes()
    with pytest.raises(ValueError, match="metadata needs about"):
        packets.encode(image, 40, 2, keep_metadata=True)


@pytest.mark.parametrize("output", ["row.bin", "each/", "lines.txt --text", "each/ --text"])
def test_the_command_line(photograph, parts, cli, tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(photograph).save("a.png")
    make, name = f"packets make a.png --size {SIZE} --count {COUNT} --effort 1", output.split()[0]
    assert cli(f"{make} -o {output}").code == 0
    assert "--force" in cli(f"{make} -o {output}").err
    assert cli(f"packets more {name} --repair {REPAIR} -o more.bin").code == 0
    assert Path("more.bin").read_bytes() == b"".join(parts[COUNT:])
    assert cli(f"packets read {name} -o whole.npy").err == ""
    assert np.array_equal(np.load("whole.npy"), packets.decode(parts))
    Path("first.bin").write_bytes(parts[0] + bytes(9))
    assert "any 3 more" in cli("packets read more.bin first.bin -o rough.smoe").err
    assert Path("rough.smoe").read_bytes() == packets.join(parts[:1])
    assert "4 more packets are needed" in cli("packets read more.bin -o none.png").err
    assert "taken as one packet" in cli("packets read a.png -o none.png").err
    assert "not the folder" in cli("packets read first.bin -o out/").err
    Path("other.bin").write_bytes(b"".join(packets.encode(drawn.sprite(), 40, 3, effort=0)[1:]))
    assert "2 pictures" in cli("packets read other.bin first.bin -o chosen.smoe").err
    assert Path("chosen.smoe").read_bytes() == packets.join(parts[:1])
    Path("chat.txt").write_text("Nothing has arrived yet. Please send them again.")
    assert "no packet in chat.txt" in cli("packets read chat.txt -o none.png").err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_lines_among_chatter(photograph, parts, cli, tmp_path, monkeypatch, encoding):
    monkeypatch.chdir(tmp_path)
    Path("sent.bin").write_bytes(b"".join(parts[:COUNT]))
    assert cli(f"packets more sent.bin --repair {COUNT} --text -o more.txt").code == 0
    lines = [f"12:00 Zoë: {line}==\r\nover\r\n" for line in Path("more.txt").read_text().split()]
    Path("log.txt").write_bytes("".join(lines).encode(encoding))
    assert cli("packets read log.txt -o whole.npy").code == 0
    assert np.array_equal(np.load("whole.npy"), packets.decode(parts))


@pytest.mark.parametrize(("count", "wrong"), [(4, 4), (12, 2), (40, 7), (200, 20)])
@pytest.mark.parametrize("kind", ["one bit", "noise", "cut"])
def test_two_spares_outlive_each_damaged_packet(count, wrong, kind):
    file, chance = file_of(36 * count - 45, 0), random.Random(count)
    heap = packets.Sender(40).send(file, repair=2 * wrong)
    for number in chance.sample(range(count), wrong):
        heap[number] = {
            "one bit": flipped(heap[number], 30),
            "noise": heap[number][:4] + chance.randbytes(36),
            "cut": heap[number][:33],
        }[kind]
    chance.shuffle(heap)
    assert packets.join([packet + chance.randbytes(3) for packet in heap]) == file


def test_one_spare_outlives_one_damaged_packet_among_the_most():
    sent = packets.Sender(157).send(file := file_of(38_750, 0), repair=1)
    assert (
        len(sent) == 255 and packets.join([*sent[:99], flipped(sent[99], 9), *sent[100:]]) == file
    )


def test_split_keeps_a_damaged_packet_with_its_picture_and_leaves_out_chat(parts):
    for some in parts, parts[:3]:
        heap = [*some, flipped(some[1], 20), some[2] + b"rssi"]
        assert packets.split([line.encode() for line in CHAT] + heap) == [heap]


def test_split_sorts_two_small_pictures_of_one_name_in_any_order():
    a, b = (packets.Sender(40).send(file_of(200, seed, name=1), repair=2) for seed in range(2))
    for seed in range(20):
        heap = random.Random(seed).sample(a + b, len(a + b))
        assert sorted(map(sorted, packets.split(heap))) == sorted([a, b])


@pytest.mark.parametrize("shape", ["disc", "speck", "ring", "dots"])
def test_no_rough_alpha_hides_the_subject(shape):
    y, x = np.mgrid[:64, :96]
    radius = np.hypot(y - 32, x - 48)
    masks = {"disc": radius < 25, "speck": radius < 6, "ring": abs(radius - 25) < 3}
    shown = masks.get(shape, (y % 16 < 5) & (x % 16 < 5))
    picture = np.dstack([drawn.scene((64, 96)), np.uint8(255 * shown)])
    for size in range(40, 90, 4):
        first = packets.decode(packets.encode(picture, size, 6, effort=0, threads=1)[:1])
        assert first[..., 3][shown].mean() > 120, size
