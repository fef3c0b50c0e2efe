"""smoe-encoder.js, in Node and in the browsers."""

from pathlib import Path

import drawn
import numpy as np
import pytest
from PIL import Image
from watched import yard

import pysmoe
from pysmoe import packets, placeholder
from pysmoe.picture.metrics import psnr


def as_image(pixels):
    data = f"new Uint8ClampedArray({pixels.ravel().tolist()})"
    return f"{{ width: {pixels.shape[1]}, height: {pixels.shape[0]}, data: {data} }}"


@pytest.fixture
def picture(folder, photograph):
    """Scripts import the encoder from photo.js, with this picture in RGBA as `image`."""
    small = Image.fromarray(photograph).reduce(2)
    image = as_image(np.asarray(small.convert("RGBA")))
    Path("photo.js").write_text(f'export * from "./smoe-encoder.js"; export const image = {image};')
    return np.asarray(small)


def script(body):
    names = "image, encode, encodePlaceholder, encodePackets, toText"
    return f"import('./photo.js').then(async ({{ {names} }}) => {{ {body} }})"


def check_the_three_products(run, picture):
    made = run(
        script("""const steps = [], onProgress = (done) => steps.push(done);
        const file = await encode(image, { maxBytes: 300, tune: "psnr", effort: 2, onProgress });
        const link = { packetSize: 60, count: 4, repair: 2 };
        const parts = await encodePackets(image, { ...link, effort: 1 });
        const text = toText(await encodePlaceholder(image, { effort: 1 }));
        return { steps, file: [...file], parts: parts.map((part) => [...part]), text };""")
    )
    assert len(made["steps"]) > 3 and made["steps"][-1] == 1
    assert made["steps"] == sorted(made["steps"]) and made["steps"][0] >= 0

    def assert_as_good(ours, pythons):
        assert psnr(picture, ours) > psnr(picture, pythons) - 0.7

    native = pysmoe.encode(picture, method="sparse", max_bytes=300, tune="psnr", effort=2)
    assert 280 <= len(made["file"]) <= 300
    assert_as_good(pysmoe.decode(bytes(made["file"])), pysmoe.decode(native))
    assert [len(part) for part in made["parts"]] == [60] * 6
    received = packets.decode([bytes(part) for part in made["parts"][2:]])
    assert_as_good(received, packets.decode(packets.encode(picture, 60, 4, effort=1)))
    assert len(made["text"]) <= 43
    codes = made["text"], placeholder.encode(picture, effort=1)
    assert_as_good(*(placeholder.decode(code, picture.shape[1::-1]) for code in codes))


def check_aborting(run):
    ends = script("""const before = AbortSignal.abort("before"), during = new AbortController();
        let calls = 0;
        const onProgress = () => (calls++, during.abort("during"));
        const failing = () => { throw "thrown"; };
        const ends = [];
        const aborting = { signal: during.signal, onProgress };
        for (const options of [{ signal: before }, aborting, { onProgress: failing }])
          ends.push(await encode(image, { effort: 9, ...options }).catch((reason) => reason));
        return [...ends, calls];""")
    assert run(ends) == ["before", "during", "thrown", 1]


def test_node_encodes_and_aborts(node, picture):
    check_the_three_products(node, picture)
    check_aborting(node)


@pytest.mark.parametrize("policy", ["", "worker-src 'none'"])
def test_a_page_encodes_and_aborts_in_a_worker_if_it_may(visit, picture, policy):
    tab = visit(policy=policy, script="")
    check_the_three_products(tab.run, picture)
    check_aborting(tab.run)
    assert bool(tab.run("workerAnswers")) == (not policy)


def test_the_options_reach_the_encoder(node, picture):
    left = "{ width: 8, height: 1, data: [50, 50, 50, 50, 1, 1, 1, 1] }"
    calls = {
        "plain": "image, { maxBytes: 250, tune: 'psnr', effort: 3 }",
        "left": f"image, {{ maxBytes: 250, tune: 'psnr', effort: 3, importance: {left} }}",
        "layers": "image, { maxBytes: 450, effort: 0, progressive: true }",
        "small": "image, { lam: 300, tune: 'ssim', effort: 0, maxSide: 32 }",
        "alpha": f"{as_image(drawn.fading())}, {{ maxBytes: 300, effort: 0 }}",
        "grey": f"{as_image(picture[..., 1])}, {{ maxBytes: 100, effort: 0 }}",
    }
    entries = ", ".join(f"{name}: [...await encode({call})]" for name, call in calls.items())
    files = {name: bytes(data) for name, data in node(script(f"return {{ {entries} }}")).items()}
    shown = {name: pysmoe.decode(data) for name, data in files.items()}
    left_gain, right_gain = (
        psnr(picture[half], shown["left"][half]) - psnr(picture[half], shown["plain"][half])
        for half in (np.s_[:, :24], np.s_[:, 40:])
    )
    # Over seeds, the left gains 2.4 dB and the right loses 7.8, with deviations of 0.35 and 0.55.
    assert left_gain > 1 and right_gain < -5
    assert pysmoe.decode(files["layers"][:113], partial=True).shape == picture.shape
    shapes = [shown[name].shape for name in ("small", "alpha", "grey")]
    assert shapes == [(24, 32, 3), (32, 32, 4), (48, 64)]


def test_a_wood_gets_detail_unless_it_is_left_out(node, picture):
    wood = drawn.wood((96, 128))
    image = as_image(np.dstack([wood, np.full(wood.shape[:2], 255)]))
    files = node(
        script(f"""const wood = {image}, options = {{ maxBytes: 1500, tune: "psnr", effort: 0 }};
        const alone = await encode(wood, {{ ...options, detail: false }});
        return [[...await encode(wood, options)], [...alone]];""")
    )
    both, alone = map(bytes, files)
    assert [pysmoe.info(data).revision for data in (both, alone)] == [2, 0]
    assert psnr(wood, pysmoe.decode(both)) > psnr(wood, pysmoe.decode(alone))


def test_a_bare_number_is_the_budget_but_maps_index_is_not(node, picture):
    sizes = script("""const small = { width: 4, height: 2, data: image.data.slice(0, 32) };
        const files = await Promise.all([encode(image, 60), ...[small, small].map(encode)]);
        return files.map((file) => file.length);""")
    budgeted, first, second = node(sizes)
    assert 55 <= budgeted <= 60 and first == second


def test_the_index_of_array_from_is_no_option(node, picture):
    results = script("""const small = { width: 4, height: 2, data: image.data.slice(0, 32) };
        const smoe = await import("./smoe.js");
        const each = (call, list) => Promise.all(Array.from(list, call));
        const files = await each(encode, [small, small]), code = await encodePlaceholder(small);
        const pictures = await each(smoe.decode, files);
        pictures.push(...await each(smoe.decodePlaceholder, [code, code]));
        const afterwards = await smoe.decode(files[0], 2).catch((error) => error.name);
        return [pictures.map(({ width, height }) => width / height), afterwards];""")
    assert node(results) == [[2, 2, 2, 2], "TypeError"]


def test_display_p3_becomes_srgb(node, picture):
    stored = as_image(np.tile(np.uint8([211, 61, 46, 255]), (8, 8, 1)))
    call = f"encode({{ ...{stored}, colorSpace: 'display-p3' }}, {{ lam: 1, effort: 0 }})"
    data = bytes(node(script(f"return [...await {call}]")))
    assert np.allclose(pysmoe.decode(data), (230, 40, 30), atol=3)


def test_bad_input_is_named(node, picture):
    calls = {
        "encode(image, { maxBytes: NaN })": "maxBytes must be",
        "encode(image, { maxBytes: 3, effort: 0 })": "the smallest file",
        "encode(image, { max_bytes: 300 })": "max_bytes is no option",
        "encode(image, { lam: 0 })": "lam must be",
        "encode(image, { tune: 'best' })": "tune must be",
        "encode(image, { effort: 10 })": "effort must be",
        "encode(image, { importance: { width: 1, height: 1, data: [0] } })": "not all zeros",
        "encode({ ...image, width: 7 })": "values for each",
        "encode({ ...image, data: [...image.data] })": "Uint8Array",
        "encode({ ...image, colorSpace: 'rec2020' })": "colorSpace must be",
        "encode(image, '60')": "must be an object",
        "encode()": "width must be",
        "encodePlaceholder(image, 15)": "from 16 to 1000",
        "encodePackets(image, { packetSize: 31, count: 2 })": "packetSize must be",
        "encodePackets(image, { packetSize: 40, count: 200, repair: 56 })": "repair must be",
    }
    failures = f"[{', '.join(calls)}].map((call) => call.then(() => '', (error) => error.message))"
    messages = node(script(f"return Promise.all({failures})"))
    for message, words in zip(messages, calls.values(), strict=True):
        assert words in message


def test_a_reference(node, picture):
    earlier, now = yard([(20, 70)]), yard([(80, 72)], light=0.2, nudge=(1.5, 0), seed=1)
    Path("yard.js").write_text(
        f"export const earlier = {as_image(earlier)}, now = {as_image(now)};"
    )
    made = node(
        script("""const { earlier, now } = await import("./yard.js");
        const options = { effort: 1, reference: earlier };
        const file = await encode(now, { maxBytes: 200, ...options });
        const parts = await encodePackets(now, { packetSize: 60, count: 3, ...options });
        const smoe = await import("./smoe.js"), { reference } = await smoe.open(file, options);
        const error = await encode(image, options).catch((error) => error.message);
        const names = [reference, await smoe.referenceName(earlier)];
        return { file: [...file], parts: parts.map((part) => [...part]), names, error };""")
    )
    assert made["names"] == 2 * [pysmoe.reference_name(earlier)]
    assert psnr(now, pysmoe.decode(bytes(made["file"]), reference=earlier)) > 32
    assert psnr(now, packets.decode(map(bytes, made["parts"]), reference=earlier)) > 29
    assert "another size or mode" in made["error"]


def test_a_reference_in_display_p3_keeps_its_name(node, picture):
    names = script("""const reference = { ...image, colorSpace: "display-p3" };
        const file = await encode(reference, { effort: 0, reference });
        const smoe = await import("./smoe.js"), opened = await smoe.open(file, { reference });
        return [opened.reference, await smoe.referenceName(reference)];""")
    needed, given = node(names)
    assert needed == given
