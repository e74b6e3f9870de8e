"""The report in a real browser."""

import pytest

import tarazu
from helpers import RUNS

PHONE = {"width": 360, "height": 740}


@pytest.fixture
def opened(browser, tmp_path):
    context, faults = browser.new_context(offline=True, viewport=PHONE), []

    def open_report(results, language):
        page = context.new_page()
        page.on("pageerror", lambda event: faults.append(event))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        page.goto((results.write(tmp_path / language, language) / "report.html").as_uri())
        return page

    yield open_report
    context.close()
    assert faults == []


@pytest.mark.parametrize("run", ["sanctions", "replacement-rate", "minimum-wage"])
def test_nothing_overflows_at_a_phones_width(opened, run):
    results = tarazu.load(RUNS / f"{run}.toml").run()
    for language in ("en", "fa"):
        assert opened(results, language).evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_the_reader_picks_the_year_and_the_scenarios_and_saves_a_chart(opened):
    results = tarazu.load(RUNS / "tariff-cut.toml").run()
    page, last = opened(results, "en"), results.scenarios[-1]
    table = page.locator(".table:has(select.period)").first
    gdp = f"{results.level('real_gdp', 'base', 1383):,.0f}"
    assert gdp not in table.inner_text()
    table.locator("select").select_option(label="year 1383")
    assert gdp in table.inner_text()
    assert set(page.locator("select.period").evaluate_all("all => all.map(select => select.value)")) == {"year 1383"}

    label = results._run_result.scenarios[last].label.en
    assert label in table.inner_text()
    page.get_by_role("checkbox").last.uncheck()
    assert label not in table.inner_text()

    for kind, start in (("svg", b"<svg"), ("png", b"\x89PNG")):
        page.locator("figure").first.hover()
        with page.expect_download() as download:
            page.locator(f"figure button[value={kind}]").first.click()
        assert download.value.path().read_bytes().startswith(start)


def test_a_full_first_page_is_printed_on_one_sheet(opened):
    results = tarazu.load(RUNS / "oil-fund.toml", set={"years": 6}).run(robustness=True, jobs=1)
    for language in ("en", "fa"):
        page = opened(results, language)
        page.add_style_tag(content="body > :not(.first-page) { display: none } .first-page { break-after: auto }")
        assert page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") == 1
