import dataclasses
import json
import os
from pathlib import Path

import numpy as np
import pytest

import nothot as nh

VERSION_1 = Path(__file__).parent / "fixtures/result_v1.npz"


@pytest.fixture
def result():
    game = nh.Game(nh.lightning.gaussian((6, 9), 5), nh.grid.strips((6, 9), 4), 0.1, np.eye(6, 9))
    return nh.solve(game, 11, rounds=3, alpha=0.1, initial=np.eye(6, 9), keep_rounds=True)


def test_a_result_comes_back_whole_and_can_be_repeated(result, tmp_path):
    result.save(tmp_path / "run")
    again = nh.load(str(tmp_path / "run"))
    for name in "lightning", "owners", "cost", "fine":
        np.testing.assert_array_equal(getattr(again.game, name), getattr(result.game, name))
    for field in dataclasses.fields(nh.Result)[1:]:
        np.testing.assert_equal(getattr(again, field.name), getattr(result, field.name))
    settings = dataclasses.asdict(again.settings)
    repeated = nh.solve(again.game, again.seed, initial=again.initial, **settings)
    assert (repeated.forest == result.forest).all()
    with np.load(tmp_path / "run", allow_pickle=False) as archive:
        assert all(archive[name].dtype != object for name in archive)


def test_the_version_1_fixture_opens():
    """Never regenerate this file: it stands for those that users have saved."""
    old = nh.load(VERSION_1)
    assert (old.seed, old.game.players, old.game.cost, old.game.fine) == (5, 4, 0.25, 0.125)
    assert (old.settings.rounds, old.settings.history, old.settings.order) == (3, 2, "random")
    assert (old.round_forests.shape, old.initial.sum()) == ((3, 8, 8), 8)
    assert (old.forest.sum(), round(old.welfare, 6)) == (46, 30.783242)


def test_every_truncation_is_named(result, tmp_path):
    path = tmp_path / "run.npz"
    result.save(path)
    whole = path.read_bytes()
    for length in range(0, len(whole), 37):
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match="truncated"):
            nh.load(path)


def test_a_changed_byte_is_refused_or_harmless(result, tmp_path):
    path = tmp_path / "run.npz"
    result.save(path)
    whole = path.read_bytes()
    for at in range(0, len(whole), 3):
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        try:
            again = nh.load(path)
        except ValueError as error:
            assert "run.npz" in str(error)
        else:
            assert repr(again) == repr(result)
            np.testing.assert_array_equal(again.round_forests, result.round_forests)
            np.testing.assert_array_equal(again.initial, result.initial)


def rewritten(path, header=None, **arrays):
    with np.load(VERSION_1) as archive:
        content = dict(archive)
    content["header"] = json.dumps({**json.loads(str(content["header"])), **(header or {})})
    np.savez(path, **{name: a for name, a in {**content, **arrays}.items() if a is not None})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: path.write_text("players,cost\n"), "not a nothot result"),
        (lambda path: np.savez(path, forest=np.ones((2, 2))), "not a nothot result"),
        (lambda path: np.savez(path, header=np.array([{}], object)), "not a nothot result"),
        (lambda path: rewritten(path, {"format_version": 3}), "newer nothot"),
        (lambda path: rewritten(path, forest=None), "lacks 'forest'"),
        (lambda path: rewritten(path, forest=np.ones((3, 3))), "damaged: forest has shape"),
        (lambda path: rewritten(path, forest=np.array([{}], object)), "damaged"),
        (lambda path: rewritten(path, {"cost": -1}), "damaged: cost"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, make, cause):
    make(tmp_path / "bad.npz")
    with pytest.raises(ValueError, match=cause):
        nh.load(tmp_path / "bad.npz")


def test_a_failed_save_leaves_the_old_file_and_nothing_else(result, tmp_path, monkeypatch):
    path = tmp_path / "run.npz"
    path.write_bytes(b"earlier work")

    def full_disk(descriptor):
        raise OSError("no space left")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        result.save(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier work"]


def test_a_save_waits_for_a_reader_who_has_the_file_open(result, tmp_path, monkeypatch):
    """As on Windows."""
    replace, refusals = os.replace, [PermissionError, PermissionError]

    def busy(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", busy)
    result.save(tmp_path / "run.npz")
    assert (nh.load(tmp_path / "run.npz").seed, refusals) == (11, [])
