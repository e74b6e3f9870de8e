"""tarazu run --watch, as a real browser shows it from a file: address."""

import os
import shutil
import signal
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from helpers import write_run
from tarazu.running.results_folder import FILES

SCENARIOS = """
language = "{language}"
[set]
years = 3
[scenarios.dear]
label = "{label}"
{name} = "+10%"
[scenarios.cheap]
world_import_price = "-10%"
"""
PATIENCE = {"timeout": 60_000}


@pytest.mark.skipif(os.name == "nt", reason="sends SIGTERM")
def test_the_open_report_follows_each_save_and_is_quiet_afterwards(browser, cli, tmp_path):
    home = tmp_path / "کار من #1"
    home.mkdir()
    results = home / "results"

    def save(label, name="world_import_price", language="en"):
        write_run(home, SCENARIOS.format(label=label, name=name, language=language))

    def opened(path):
        page = context.new_page()
        page.on("pageerror", lambda event: faults.append(event))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        return page

    def assert_quiet(path):
        requests.clear()
        opened(path).wait_for_timeout(400)
        assert [url for url in requests if "watch.js" in url] == []

    context, faults, requests = browser.new_context(offline=True), [], []
    save("First", name="world_import_prise")
    command = [sys.executable, "-m", "tarazu", "run", "run.toml", "--watch", "--open"]
    environment = os.environ | {"BROWSER": "true"}
    with subprocess.Popen(command, cwd=home, env=environment, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            assert process.stdout.readline().startswith("Watching")
            page = opened(results / "run-error.html")
            expect(page.get_by_role("alert")).to_contain_text("Did you mean world_import_price?", **PATIENCE)

            save("First")
            expect(page.get_by_role("checkbox", name="First")).to_be_attached(**PATIENCE)
            page.locator("select.period").first.select_option(index=1)
            page.get_by_role("checkbox", name="cheap").uncheck()
            heading = page.locator("h2").nth(1)
            heading.evaluate("heading => heading.scrollIntoView()")
            year, top = page.locator("select.period").first.input_value(), heading.bounding_box()["y"]

            label = "Second, with a label so long that it moves all that follows" * 2
            save(label)
            expect(page.get_by_role("checkbox", name=label)).to_be_attached(**PATIENCE)
            expect(page.get_by_role("status")).to_contain_text("renewed each time", **PATIENCE)
            assert heading.bounding_box()["y"] == pytest.approx(top, abs=2)
            assert page.locator("select.period").first.input_value() == year
            assert not page.get_by_role("checkbox", name="cheap").is_checked()

            save("Third", name='"<b>world_import_prise</b>"', language="fa")
            alert = page.get_by_role("alert")
            expect(alert).to_contain_text("<b>world_import_prise</b>", **PATIENCE)
            expect(alert).to_contain_text("پیش از آخرین ذخیره")
            assert alert.get_attribute("dir") == "rtl"
            shutil.copy(results / "run" / "report.html", tmp_path)
        finally:
            process.send_signal(signal.SIGTERM)
            process.communicate()
    expect(page.locator("#watch-news")).to_have_count(0, **PATIENCE)
    page.close()
    assert sorted(path.name for path in results.rglob("*")) == sorted(["run", *FILES])
    assert_quiet(results / "run" / "report.html")
    assert_quiet(tmp_path / "report.html")
    context.close()
    assert faults == []
    # The report lost its script when the watch ended, which a later run must not take for an edit.
    save("Fourth")
    assert "your edits" not in cli("run", home / "run.toml", "--out", results / "run").out
