"""A balanced SAM of one good and one household, small enough to check by hand."""

import tarazu
from helpers import sam_of

CELLS = {
    "activity<commodity": 3000,
    "commodity<activity": 1000,
    "labour<activity": 1200,
    "capital<activity": 800,
    "household<labour": 1200,
    "household<capital": 800,
    "stax<commodity": 150,
    "mtax<commodity": 50,
    "government<stax": 150,
    "government<mtax": 50,
    "commodity<government": 200,
    "commodity<household": 1500,
    "investment<household": 500,
    "commodity<investment": 500,
    "world<commodity": 400,
    "commodity<world": 400,
}


def renamed(old, new):
    sam = sam_of(CELLS)
    return tarazu.Sam([new if account == old else account for account in sam.accounts], sam.values)
