"""A closure that is not square is explained by the user's own holds and releases."""

import pytest

import tarazu
from helpers import CASES
from tarazu.support.messages import say

ECONOMIES = CASES / "economies"


def test_one_fix_too_many_says_what_to_free():
    model = tarazu.load(ECONOMIES / "sam.csv")
    model.fix("exchange_rate", 1.1)
    with pytest.raises(tarazu.InputError, match=r"(?s)Held: exchange_rate.*trades places with foreign_saving"):
        model.solve()


def test_the_explanation_keeps_its_persian():
    model = tarazu.load(ECONOMIES / "sam.csv")
    model.free("foreign_saving")
    with pytest.raises(tarazu.InputError, match=r"Held: nothing.*Hold 1 value more") as raised:
        model.solve()
    assert "ثابت: هیچ. آزاد: foreign_saving. 1 مقدار دیگر" in say(raised.value.message, "fa")
