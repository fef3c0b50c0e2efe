"""smoe-radio.js does what Python's sender and receiver do, message for message."""

import base64
import json

import pytest
from airwaves import CHAT, Air, file_of
from places import STREAMS

import pysmoe
from pysmoe import packets


def text(data):
    return base64.b64encode(data).decode()


def in_module(body):
    return f"""(async () => {{
    const radio = await import("./smoe-radio.js");
    const text = (bytes) => btoa(String.fromCharCode(...bytes));
    const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
    {body} }})()"""


def test_it_receives_and_asks(node):
    air, sender, receiver = Air(0), packets.Sender(51), packets.Receiver()
    files = [STREAMS["sparse-layers"], *(file_of(300, seed, name=1) for seed in range(9))]
    heard = [*CHAT, *map(text, air.carry(part for file in files for part in sender.send(file, 5)))]
    news = [[each.name, text(each.data), each.whole] for each in map(receiver.add, heard) if each]
    requests = [*map(text, receiver.requests())]
    assert len(news) > 3 and requests
    assert node(
        in_module(f"""const receiver = await radio.createReceiver();
        const news = {json.dumps(heard)}.map(receiver.add).filter(Boolean);
        return [news.map((n) => [n.name, text(n.data), n.whole]), receiver.requests().map(text)]""")
    ) == [news, requests]


def test_it_sends_and_answers_in_a_page(visit):
    file = STREAMS["ams-detail-colour"]
    body = f"""const sender = await radio.createSender({{ packetSize: 100 }});
    const receiver = await radio.createReceiver({{ maxMemory: 50000 }});
    const sent = sender.send(bytes("{text(file)}"), {{ repair: 1 }});
    sent.slice(3).forEach(receiver.add);
    const arrival = receiver.requests().flatMap(sender.answer).map(receiver.add).at(-1);
    const {{ width }} = await (await import("./smoe.js")).decodePackets(sent.slice(1));
    return [sent.map(text), text(arrival.data), width]"""
    sent = [*map(text, packets.Sender(100).send(file, repair=1))]
    assert visit().run(in_module(body)) == [sent, text(file), pysmoe.info(file).width]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("radio.createSender({ packetSize: 31 })", "packetSize must be an integer from 32"),
        ("radio.createReceiver({ maxMemory: 9 })", "maxMemory must be"),
        ("sender.send(new Uint8Array(99))", "signature"),
        ("sender.send(file.subarray(0, 99))", "cut or damaged"),
        ("sender.send(file, { repair: 250 })", "needs 12 packets"),
        ("sender.answer(null)", "ArrayBuffer"),
    ],
)
def test_bad_arguments(node, call, words):
    body = f"""const sender = await radio.createSender({{ packetSize: 32 }});
    const file = bytes("{text(file_of(300, 0))}");
    try {{ await {call} }} catch (error) {{ return error.message }}"""
    assert words in node(in_module(body))
