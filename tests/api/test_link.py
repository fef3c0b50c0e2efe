"""A sender and a receiver carry any file over a bad link, for as long as it lasts."""

import base64
import random
import tracemalloc
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import drawn
import numpy as np
import pytest
from airwaves import CHAT, Air, file_of, flipped
from places import STREAMS
from sealing import sealed

import pysmoe
from pysmoe import packets
from pysmoe.packets import Receiver, Sender


def news_of(receiver, messages):
    return [arrival for arrival in map(receiver.add, messages) if arrival]


def files_in(receiver, messages):
    return [arrival.data for arrival in news_of(receiver, messages) if arrival.whole]


def converse(sender, receiver, carry=list, rounds=20):
    """The files that requests bring, and the count of packets that they take."""
    files, count = [], 0
    for _ in range(rounds):
        answers = [
            part for request in carry(receiver.requests()) for part in sender.answer(request)
        ]
        files += files_in(receiver, carry(answers))
        count += len(answers)
    return files, count


@pytest.fixture(scope="module")
def parts(photograph):
    return packets.encode(photograph, 64, 8, 4, effort=0)


@pytest.mark.parametrize("seed", range(2))
def test_a_thousand_files_over_a_bad_link(seed):
    air, sender, receiver = Air(seed), Sender(51), Receiver()
    # One in ten has the name and the size of another, and some are real pictures in layers.
    sizes = [air.random.randrange(50, 500) for _ in range(960)]
    sent = [file_of(size, n) if n % 10 else file_of(200, n, name=7) for n, size in enumerate(sizes)]
    sent += [
        packets.join(packets.encode(drawn.scene((12, 12 + n)), 51, 4, effort=0)) for n in range(40)
    ]
    air.random.shuffle(sent)
    arrived = []
    for start in range(0, len(sent), 5):
        some = [part for file in sent[start : start + 5] for part in sender.send(file, repair=3)]
        air.random.shuffle(some)
        arrived += files_in(receiver, air.carry(some)) + converse(sender, receiver, air.carry, 1)[0]
    arrived += converse(sender, receiver, air.carry)[0] + files_in(receiver, air.late)
    assert set(arrived) <= set(sent) and len(set(sent)) == 1000
    assert max(Counter(arrived).values()) == 1
    assert len(arrived) >= 990


@pytest.mark.parametrize("size", [32, 131, 132, 383, 65535])
def test_any_file_is_sent_as_it_is(size):
    sender, receiver = Sender(size), Receiver()
    for file in {file for file in STREAMS.values() if len(file) < 250 * (size - 4)}:
        sent = sender.send(file, repair=2)
        count = len(sent) - 2
        assert {*map(len, sent)} == {size} and (count - 1) * (size - 4) < len(file) + 5
        assert files_in(receiver, sent[2:]) == [packets.join(sent[2:])] == [file]
        assert packets.more(sent[:count], 2) == sent[count:]


def test_a_file_may_end_anywhere_in_a_packet_and_in_zeros():
    sender = Sender(32)
    for file in [file_of(size, 0) for size in range(2, 70)] + [sealed(file_of(9, 0))]:
        assert packets.join(sender.send(file)) == file
    ends_in_zero = next(file for n in range(9999) if (file := file_of(40, n))[-1] == 0)
    assert packets.join(sender.send(ends_in_zero)) == ends_in_zero


def test_a_file_in_layers_keeps_the_packets_of_release_3(parts):
    assert Sender(64).send(packets.join(parts), repair=4) == parts


def test_each_better_picture_is_news_once(parts):
    receiver = Receiver()
    news = news_of(receiver, [part for part in parts for _ in range(2)])
    assert [arrival.data for arrival in news] == [packets.join(parts[:n]) for n in (1, 2, 8)]
    assert [arrival.whole for arrival in news] == [False, False, True]
    assert len({arrival.name for arrival in news}) == 1
    late = [*parts, *packets.more(parts, 30), flipped(parts[3], 40), flipped(parts[0], 63)]
    assert news_of(receiver, late) == receiver.requests() == []
    assert news_of(receiver, [flipped(parts[0], 2), *Sender(200).send(news[-1].data)]) == []


def test_a_gateway_changes_the_packet_size_and_not_the_name(parts):
    whole = news_of(Receiver(), parts)[-1]
    news = news_of(Receiver(), Sender(40).send(whole.data))
    assert news[-1] == whole and [arrival.name for arrival in news] == [whole.name] * 3


def test_a_simple_picture_takes_few_packets(photograph):
    sender = Sender(157)
    assert len(sender.send(np.full((240, 320, 3), 9, np.uint8), count=12, repair=2, effort=0)) == 3
    (only,) = sender.send(np.full((48, 64), 9, np.uint8), effort=0, detail=False)
    assert pysmoe.info(packets.join([only])).layers
    ramp = np.uint8(np.indices((120, 160)).sum(0) * 0.9)
    sent = sender.send(ramp, count=12, effort=1)
    assert len(sent) < 6 and abs(packets.decode(sent) - ramp.astype(int)).mean() < 1
    assert len(sender.send(photograph, effort=0)) == 14
    assert len(sender.send(photograph, count=4, repair=1, effort=0, max_side=40)) == 5


@pytest.mark.parametrize("count", [1, 3, 12, 100])
def test_pictures_of_one_name_all_arrive(count):
    files = [file_of(60 * count - 45, seed, name=1) for seed in range(3)]
    a, b, c = (Sender(64).send(file, repair=2) for file in files)
    assert len({part[1:4] for part in a + b + c}) == 1
    in_step = [part for pair in zip(a, b, strict=True) for part in pair]
    for messages, expected in (
        (a + b + a + c, files),
        (in_step, files[:2]),
        (a[: count - 1] + b, files[1:2]),
    ):
        news = news_of(Receiver(), messages)
        assert [arrival.data for arrival in news] == expected
        assert len({arrival.name for arrival in news}) == len(expected)
        assert {
            packets.join(own) for own in packets.split(messages) if not packets.needed(own)
        } == {*expected}
    assert packets.split(a + b + c) == [a, b, c] and packets.split(in_step) == [a, b]


def test_pictures_of_one_name_may_share_packets():
    first = file_of(300, 0)
    name = first[-4:-2]
    changed = (sealed(first[:200] + n.to_bytes(3) + first[203:-4]) for n in range(1, 2**20))
    second = next(file for file in changed if file[-4:-2] == name)
    a, b = Sender(64).send(first, repair=1), Sender(64).send(second)
    assert a[:3] == b[:3]
    assert files_in(Receiver(), a + b) == [first, second]
    assert [*map(packets.join, packets.split(a + b))] == [first, second]


def test_a_new_picture_shows_through_an_unfinished_one_of_its_name(photograph, parts):
    others = [
        part[:1] + parts[0][1:4] + part[4:]
        for part in packets.encode(photograph[::-1], 64, 8, effort=0)
    ]
    news = news_of(Receiver(), parts[:5] + others[:2])
    assert [arrival.data for arrival in news[2:]] == [packets.join(others[:n]) for n in (1, 2)]
    assert packets.split(parts[:5] + others[:2]) == [parts[:5], others[:2]]


def test_a_request_finds_its_own_file_among_those_of_one_name():
    files = [file_of(200, seed, name=1) for seed in range(3)]
    sender, stranger, receiver = Sender(64), Sender(64), Receiver()
    receiver.add(next(iter([sender.send(file) for file in files[:2]]))[1])
    stranger.send(files[2])
    (request,) = receiver.requests()
    assert len(request) == 16 and stranger.answer(request) == Sender(64).answer(request) == []
    assert not [place for place in range(16) if sender.answer(flipped(request, place))]
    assert receiver.add(request + bytes(40)) is None and packets.split([request + bytes(40)]) == []
    assert files_in(receiver, sender.answer(request + bytes(16))) == files[:1]
    assert receiver.requests() == []


@pytest.mark.parametrize("count", [1, 12, 150, 255])
def test_requests_bring_a_file_of_any_count(count):
    file, sender, receiver = (
        file_of(28 * count - 45, 0) if count > 1 else STREAMS["sparse-grey"],
        Sender(32 if count > 1 else 2000),
        Receiver(),
    )
    sent = sender.send(file)
    assert len(sent) == count
    heard = [flipped(sent[0], 9), *(part for n, part in enumerate(sent) if n % 3)]
    if count == 255:  # which has no numbers left for finding damage
        heard[0] = sent[0]
    assert files_in(receiver, heard) == []
    files, answers = converse(sender, receiver)
    assert files == [file] and answers <= count / 3 + 1


def test_no_request_makes_a_sender_go_on_without_end():
    sender, receiver = Sender(64), Receiver()
    sent = sender.send(file := file_of(500, 0), repair=2)
    receiver.add(sent[1])
    (request,) = receiver.requests()
    answers = [part for _ in range(1000) for part in sender.answer(request)]
    assert len({*sent, *answers}) - len(sent) == len(answers) == 4 * (len(sent) - 2) + 16
    assert sender.send(file, repair=2) == sent
    assert not {*sender.answer(request)} & {*sent, *answers} and sender.answer(request)


def test_a_receiver_tires_of_asking_and_does_not_ask_for_chat(parts):
    receiver = Receiver()
    assert news_of(receiver, [b"", *CHAT, *(line.encode() + bytes(9) for line in CHAT)]) == []
    assert receiver.requests() == []
    news_of(receiver, parts[1:3])
    assert [n for n in range(1, 200) if receiver.requests()] == [*range(1, 17), 32, 64, 128]
    receiver.add(parts[3])
    assert receiver.requests()
    noise = Receiver()
    news_of(noise, (b"\1\xc8" + n.to_bytes(2) + random.Random(n).randbytes(50) for n in range(500)))
    assert [len(noise.requests()) for _ in range(5)] == [16, 16, 16, 16, 0]


def test_a_ruined_packet_of_a_whole_file_wastes_few_answers():
    sender, receiver = Sender(64), Receiver()
    sent = sender.send(file_of(200, 0), repair=1)
    assert len(files_in(receiver, [*sent[:-1], sent[-1][:40] + bytes(24)])) == 1
    assert converse(sender, receiver, rounds=10) == ([], 3)


def test_a_flood_takes_no_memory_and_spoils_no_picture(parts):
    receiver, noise = Receiver(max_memory=100_000), random.Random(0)
    done = Sender(64).send(file_of(300, 0))
    assert len(files_in(receiver, done + parts[4:8])) == 1
    tracemalloc.start()
    assert not any(receiver.add(noise.randbytes(noise.randrange(300))) for _ in range(20_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000
    assert files_in(receiver, done + parts[8:]) == [packets.join(parts)]


def test_the_least_memory_goes_on_for_ever():
    sender, receiver = Sender(64, max_memory=8192), Receiver(max_memory=8192)
    for seed in range(300):
        file = file_of(100 + 4 * seed, seed)
        news_of(receiver, sender.send(file)[1:])
        assert converse(sender, receiver, rounds=1) == ([file], 1)
    assert news_of(receiver, Sender(64).send(file_of(5000, 0))) == receiver.requests() == []
    with pytest.raises(ValueError, match="raise the sender's max_memory"):
        sender.send(file_of(9000, 0))


def test_many_pictures_at_once_and_from_several_threads():
    files, sender, receiver = [file_of(300, seed) for seed in range(1000)], Sender(64), Receiver()
    with ThreadPoolExecutor(4) as pool:
        messages = [part for sent in pool.map(sender.send, files) for part in sent]
        random.Random(0).shuffle(messages)
        assert sorted(news.data for news in pool.map(receiver.add, messages) if news) == sorted(
            files
        )


def test_a_link_for_text(parts):
    sender, receiver = Sender(64), Receiver()
    sender.send(file := packets.join(parts))
    news_of(
        receiver, [base64.urlsafe_b64encode(part).decode().rstrip("=") + "\n" for part in parts[:5]]
    )
    answers = sender.answer(base64.b64encode(receiver.requests()[0]).decode())
    assert files_in(receiver, map(memoryview, answers)) == [file]


def test_bad_arguments(parts):
    sender = Sender(32)
    for data, words in (
        (b"", "signature"),
        (packets.join(parts[:2]), "cut"),
        (file_of(9, 0)[:-1], "cut"),
    ):
        with pytest.raises(pysmoe.DecodeError, match=words):
            sender.send(data)
    with pytest.raises(ValueError, match=r"needs 32\d packets .* packet_size of 40") as refusal:
        sender.send(large := file_of(9000, 0), repair=2)
    assert "255" in str(refusal.value) and Sender(40).send(large, repair=2)
    with pytest.raises(TypeError, match="takes no count"):
        sender.send(large, count=3)
    with pytest.raises(ValueError, match="with repair=200, count"):
        sender.send(np.eye(8), repair=200, count=60)
    with pytest.raises(TypeError, match="no option 'lam'"):
        sender.send(np.eye(8), lam=9)
    with pytest.raises(ValueError, match="packet_size"):
        Sender(31)
    with pytest.raises(TypeError, match="bytes or text, not NoneType"):
        Receiver().add(None)


def test_a_buffer_with_rows_is_sent_as_a_picture():
    picture, sender = np.eye(24, dtype=np.uint8) * 255, packets.Sender(60)
    assert sender.send(memoryview(picture), effort=0) == sender.send(picture, effort=0)
