import io
import json
import random
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from models_store.artefact import Artefact, checksum
from models_store.errors import Unreadable


@pytest.fixture(scope="module")
def artefact(model_file):
    return Artefact.from_file(model_file)[1]


def with_arrays(artefact, save=np.savez, **arrays):
    """A file with other arrays, under a checksum that is right for them."""
    buffer = io.BytesIO()
    save(buffer, **arrays)
    blob = buffer.getvalue()
    return replace(artefact, arrays=blob, sha256=checksum(artefact.recipe, artefact.card, blob)).to_file(
        "m", 1
    )


def test_a_model_survives_the_round_trip(artefact, model_file):
    model = artefact.load("m")
    again = Artefact.of(model).load("m")
    assert (again.recipe, again.card) == (model.recipe, model.card)
    np.testing.assert_equal(again.to_arrays(), model.to_arrays())
    assert artefact.to_file("bbm-periodic", 1) == model_file


def test_a_truncated_or_altered_file_never_loads_as_another_model(artefact, model_file):
    draw = random.Random(7)
    for length in [0, 1, len(model_file) - 1, *draw.sample(range(len(model_file)), 10)]:
        with pytest.raises(Unreadable, match="damaged or incomplete"):
            Artefact.from_file(model_file[:length])
    refused = 0
    for place in [*draw.sample(range(len(model_file)), 20), *range(-250, 250, 7)]:
        altered = bytearray(model_file)
        altered[place] ^= 0x55
        try:
            assert Artefact.from_file(bytes(altered))[1] == artefact  # some header bytes mean nothing
        except Unreadable:
            refused += 1
    assert refused >= 20


@pytest.mark.parametrize("part", ["recipe", "card", "arrays"])
def test_the_checksum_covers_every_part(artefact, part):
    content = getattr(artefact, part)
    with pytest.raises(Unreadable, match="checksum"):
        replace(artefact, **{part: content + content[:1]}).load("m")


def test_a_newer_format_is_named_whatever_else_it_holds():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("manifest.json", json.dumps({"format": 99}))
    with pytest.raises(Unreadable, match=r"format 99.*upgrade waverom"):
        Artefact.from_file(buffer.getvalue())


def test_a_pickle_is_refused_unopened(artefact, tmp_path):
    class Touch:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    with pytest.raises(Unreadable, match="damaged"):
        Artefact.from_file(with_arrays(artefact, basis=np.array([Touch()])))
    assert not (tmp_path / "ran").exists()


def test_arrays_that_are_missing_or_could_unpack_without_bound_are_refused(artefact):
    arrays = artefact.load("m").to_arrays()
    assert Artefact.from_file(with_arrays(artefact, **arrays))[0] == "m"
    with pytest.raises(Unreadable, match="damaged"):
        Artefact.from_file(with_arrays(artefact))
    with pytest.raises(Unreadable, match="uncompressed"):
        Artefact.from_file(with_arrays(artefact, np.savez_compressed, **arrays))
