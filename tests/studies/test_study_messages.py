"""A study's notes and failures keep their Persian, their severity and the user's own names."""

import html
import re

import pytest

from helpers import write_run
from tarazu.scenarios.scenario import UNSHOCKED
from tarazu.studies.store import Store
from tarazu.studies.tasks import Task, TaskResult
from tarazu.support.messages import Message, Note, Severity, say, severity_of

NAME = "U.S. {Tariffs} in the long run"


def test_the_store_keeps_both_languages_and_the_severity(tmp_path):
    notes = Note("year {n}", Severity.DETAIL, n=NAME), Message("period {n}", n=2)
    task, store = Task("a", UNSHOCKED, ()), Store(tmp_path / "store", "")
    store.put([task], [TaskResult(notes=notes, failure=Message("year {n}", n=NAME))])
    stored = store.get(task)
    store.close()
    assert stored.notes == notes
    assert [say(note, "fa") for note in stored.notes] == [f"سال {NAME}", "دوره 2"]
    assert [severity_of(note) for note in stored.notes] == [Severity.DETAIL, Severity.WARNING]
    assert say(stored.failure, "fa") == f"سال {NAME}"


def test_failures_from_a_worker_are_in_persian(cli, tmp_path):
    body = f"""
        [scenarios.'{NAME}']
        government_consumption = '+1%'
        [study]
        kind = 'grid'
        vary = {{ government_consumption = ['+10%', '+20%', '+30%', '+900%', '+950%'] }}
    """
    assert cli("run", write_run(tmp_path, body), "--jobs", "2", "--language", "fa", "--out", "out").status == 0
    page = html.unescape((tmp_path / "out/report.html").read_text("utf-8"))
    cells = [text for text in re.split(r"<[^>]+>", page) if text.strip()]
    for value in ("+900%", "+950%"):
        reason = "".join(cells).partition(f"{NAME} | government_consumption={value}")[2][:150]
        assert re.search("[\u0621-\u06d3]", reason)
        assert not re.search(r"\b[a-z]+ [a-z]+\b", reason)


@pytest.mark.parametrize(
    "study",
    [
        "kind = 'grid'\nperiod = 1.5\nvary = { cet = [1] }\n[set]\nyears = 2",
        "kind = 'grid'\noutcomes = ['real_gpd']\nvary = { cet = [1] }",
        "kind = 'sensitivity'\nvary = { cet = [1] }",
        "kind = 'sensitivity'\ndraws = 0\nvary = { cet = [1, 2] }",
    ],
)
def test_a_bad_study_is_refused_in_persian(cli, tmp_path, study):
    done = cli("run", write_run(tmp_path, f"[study]\n{study}"), "--language", "fa")
    assert done.status == 2
    assert re.findall(r"\b[a-z]+ [a-z]+\b", done.err) == []


@pytest.mark.parametrize("language", ["en", "fa"])
def test_the_page_neither_splits_a_name_nor_changes_its_digits(cli, tmp_path, language):
    body = """
        [groups]
        'U.K. Goods 3' = ['c-tradable']
        [scenarios.'U.S. Plan 2']
        'world_import_price[U.K. Goods 3]' = 1.1
        [study]
        kind = 'decomposition'
        outcomes = ['real_gdp']
    """
    assert cli("run", write_run(tmp_path, body), "--language", language, "--out", "out").status == 0
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert page.count("U.S.") == page.count("U.S. Plan 2") > 0
    assert any("U.K. Goods 3" in item for item in re.findall(r"<li>.*?</li>", page, re.S))
