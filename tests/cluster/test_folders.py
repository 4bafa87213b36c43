from itertools import permutations
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowbss import FlowbssWarning, InputError
from flowbss.cluster.corpus import Recording, find_recordings
from flowbss.cluster.folders import assign_folders


def recordings(names):
    """The first part of each name is the input folder."""
    return [Recording(Path("/", name), Path(*Path(name).parts[1:])) for name in names]


@pytest.mark.parametrize(
    "expected",
    [
        {"x/a.b.wav": "a.b", "x/d/a.wav": "d/a"},
        {"x/a.flac": "a", "x/a.wav": "a_3", "x/a_2.wav": "a_2"},
        {"x/a.wav": "a", "y/a.wav": "a_2"},
        {"x/A.wav": "A", "x/a.wav": "a_2"},
        {"x/e\u0301.wav": "e\u0301", "x/\xe9.wav": "\xe9_2"},
        {"x/a.wav": "a_2", "x/a/b.wav": "a/b"},
        {"x/...wav": "_", "x/results.jsonl.wav": "results.jsonl_2"},
    ],
)
def test_a_folder_is_the_relative_name_with_a_number_if_that_is_taken(expected):
    folders = assign_folders(recordings(expected), {}, [Path("results.jsonl")])
    assert folders == {Path("/", name): Path(folder) for name, folder in expected.items()}


PARTS = st.lists(st.sampled_from(["a", "A", "a_2", "a."]), min_size=2, max_size=4)
NAMES = st.builds(lambda parts, kind: "/".join(parts) + kind, PARTS, st.sampled_from([".wav", ".flac"]))


@given(st.lists(NAMES, unique=True, min_size=6, max_size=20))
def test_no_folder_holds_another_and_newcomers_move_none(names):
    earlier = assign_folders(recordings(names[::2]), {}, [])
    folders = assign_folders(recordings(names), earlier, [])
    assert len(folders) == len(names) and earlier.items() <= folders.items()
    for one, other in permutations([Path(str(each).lower()) for each in folders.values()], 2):
        assert not one.is_relative_to(other)


def test_ten_thousand_namesakes_get_ten_thousand_folders():
    folders = assign_folders(recordings(f"{number}/mix.wav" for number in range(10_000)), {}, [])
    assert len(set(folders.values())) == 10_000


def test_a_search_finds_each_recording_once_and_no_results(tmp_path):
    names = "a.WAV d/b.flac notes.txt ._a.wav .git/c.wav out/a/source_1.wav"
    names += " old/a/source_1.wav old/.flowbss-batch/x"
    for name in names.split():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "d/loop").symlink_to(tmp_path)
    with pytest.warns(FlowbssWarning, match="old is the output of a batch"):
        found = find_recordings([tmp_path / "d/b.flac", tmp_path / "d", tmp_path], tmp_path / "out")
    assert found == [(tmp_path / name, Path(name)) for name in ("a.WAV", "d/b.flac")]
    with pytest.raises(InputError, match="both input and output"):
        find_recordings([tmp_path / "d"], tmp_path / "d")
