"""A script gets errors and notes as English strings, whatever the run's language."""

import json
import pickle

import pytest

import tarazu
from helpers import write_run
from tarazu.support.messages import say


def test_an_input_error_is_english_and_can_be_stored(tmp_path):
    with pytest.raises(tarazu.InputError) as raised:
        tarazu.load(write_run(tmp_path, 'language = "fa"\n[set]\narmingtn = 2\nyeers = 3'))
    error = raised.value
    assert "Did you mean armington?" in error.problems[0]
    assert str(error) == "\n".join(error.problems)
    assert json.loads(json.dumps([str(error), error.problems])) == [str(error), error.problems]
    sent = pickle.loads(pickle.dumps(error))
    assert sent.problems == error.problems
    assert "آیا منظور شما years است؟" in say(sent.message, "fa")


def test_notes_are_english_and_can_be_stored(tmp_path):
    run = write_run(tmp_path, 'language = "fa"\n[set]\ntariff_rate = 0\n[scenarios.a]\nproductivity = 1.1')
    notes = tarazu.load(run).run().notes
    assert any(note.startswith("Every scenario, the base too") for note in notes)
    assert {type(note) for note in notes} == {str}
