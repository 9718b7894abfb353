import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from qiskit_ising_compile import Cost, PulseSequence, synthesize
from tests.synthesis.exact import random_matrix

STORED = Path(__file__).with_name("sequence_version_1.json")


def test_the_stored_first_version_still_loads():
    sequence = PulseSequence.from_json(STORED.read_bytes())
    assert sequence.labels == ("a", "b", "c")
    assert sequence.couplings() == pytest.approx(np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]]))
    assert (sequence.num_pulses, sequence.total_strength, sequence.num_flips) == pytest.approx(
        (2, 1, 2)
    )
    assert sequence.duration() == pytest.approx(3 * 5e-6 + 1 * 3 * 50e-6)
    added = {"version": 2, "miss": 0, "echo": False}
    assert json.loads(sequence.to_json()) == json.loads(STORED.read_text()) | added


@pytest.mark.parametrize(
    ("couplings", "options"),
    [
        (nx.grid_2d_graph(2, 3), {"objective": Cost(pulse=1, flip=0.1)}),
        (nx.relabel_nodes(nx.path_graph(3), {0: "µ", 1: np.int64(7)}), {"objective": "duration"}),
        (random_matrix(5), {"native": random_matrix(5, (1, 0.3)), "tolerance": 0.1}),
        (random_matrix(5), {"objective": "strength"}),
        (nx.path_graph(3), {"objective": Cost(pulse=1, miss=0), "echo": True}),
        (nx.empty_graph(3), {}),
        (nx.empty_graph(0), {}),
    ],
)
def test_a_round_trip_loses_nothing(couplings, options):
    sequence = synthesize(couplings, **options)
    loaded = PulseSequence.from_json(sequence.to_json())
    assert loaded == sequence
    assert np.array_equal(loaded.couplings(), sequence.couplings())


def test_the_miss_of_an_inexact_first_version_is_unknown():
    document = json.loads(STORED.read_text()) | {"error": 0.1}
    assert PulseSequence.from_json(json.dumps(document)).miss is None


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_files_that_an_editor_saved_again(encoding):
    text = STORED.read_text()
    saved = text.replace("\n", "\r\n").encode(encoding)
    assert PulseSequence.from_json(saved) == PulseSequence.from_json(text)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "format version 3, but this release reads versions 1 to 2. Upgrade"),
        ({"version": "one"}, r"damaged: .* at `\$.version`"),
        ({"format": "other"}, "not a saved PulseSequence"),
        ({"signs": [[1, 1, 1], [1, 0, 1]]}, "2 rows of 3 entries, each 1 or -1"),
        ({"signs": [[1, 1, 1]]}, "2 rows of 3 entries"),
        ({"signs": [[1, 1, 1], [1]]}, "2 rows of 3 entries"),
        ({"strengths": [1, float("nan")]}, r"at `\$.strengths\[1\]`"),
        ({"strengths": [1, "0,5"]}, r"at `\$.strengths\[1\]`"),
        ({"labels": "abc"}, r"at `\$.labels`"),
        ({"labels": ["a", "b", {}]}, "a label must be"),
        ({"native": [[0, 1], [1, 0]]}, "native is for 2 ions, not 3"),
        ({"objective": "speed"}, "Unknown objective 'speed'"),
        ({"lower_bound": None}, r"at `\$.lower_bound`"),
        ({"optimal": "yes"}, r"at `\$.optimal`"),
        ({"version": 2}, "missing required field `miss`"),
        ({"version": 2, "miss": -1, "echo": False}, r">= 0.0 - at `\$.miss`"),
        ({"version": 2, "miss": 0, "echo": 1}, r"at `\$.echo`"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        PulseSequence.from_json(json.dumps(json.loads(STORED.read_text()) | change))


def test_a_cut_or_incomplete_file_is_refused():
    with pytest.raises(ValueError, match="not JSON"):
        PulseSequence.from_json(STORED.read_text()[:90])
    with pytest.raises(ValueError, match="missing required field `strengths`"):
        PulseSequence.from_json(STORED.read_text().replace("strengths", "weights"))


def test_a_label_with_no_json_form():
    with pytest.raises(TypeError, match=r"Label frozenset.* has no JSON form"):
        synthesize(nx.Graph([(frozenset(), 1)])).to_json()


def test_a_sequence_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        synthesize(nx.path_graph(3)).strengths[0] = 2
