"""The fuzzers run rarely, so a renamed function would break one unnoticed."""

import warnings

import pytest
from fuzz import targets


@pytest.mark.parametrize("name", targets.TARGETS)
def test_a_target_still_accepts_a_seed(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    target, accepted = targets.TARGETS[name], 0
    for seed in target.seeds():
        with warnings.catch_warnings(action="ignore"):
            try:
                target.run(seed)
                accepted += 1
            except ValueError as error:
                assert targets.is_ours(error)
    assert accepted
