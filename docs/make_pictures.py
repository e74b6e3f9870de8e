"""Makes the manual's pictures. It needs the `test` extra, and `chromium`, `soffice` and `pdftoppm` on PATH."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties
from playwright.sync_api import sync_playwright

import tarazu

DOCS = Path(__file__).resolve().parent
PICTURES = DOCS / "pictures"
PAGE_WIDTH = 1150
DOTS_PER_INCH = 110
SHEET_ROWS, SHEET_COLUMNS = 7, 11
SHEET_HEIGHT = 148
"""In pixels. The rest of the printed page is empty."""


def draw_first_page(folder: Path) -> None:
    """Shows the oil fund's report from its title down to its first charts."""
    results = tarazu.load(DOCS.parent / "runs" / "oil-fund.toml").run()
    report = results.write(folder / "oil-fund") / "report.html"
    with sync_playwright() as playwright:
        # Text without coloured edges makes a smaller file.
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-lcd-text"])
        page = browser.new_page(viewport={"width": PAGE_WIDTH, "height": PAGE_WIDTH}, offline=True)
        page.goto(report.as_uri())
        height = page.locator(".first-page figure").last.evaluate("chart => chart.getBoundingClientRect().bottom")
        page.set_viewport_size({"width": PAGE_WIDTH, "height": round(height)})
        page.screenshot(path=PICTURES / "first-page.png")


def draw_job_workbook(folder: Path) -> None:
    """Prints the sheet Scenarios of a new job with its grid and its headings, as it looks on the screen."""
    job = folder / "job.xlsx"
    sam = DOCS.parent / "sam" / "iran-1395.xlsx"
    subprocess.run([sys.executable, "-m", "tarazu", "new", sam, "--out", job], check=True)

    book = openpyxl.load_workbook(job)
    sheet = book["Scenarios"]
    for other in book.worksheets:
        if other is not sheet:
            book.remove(other)
    sheet.print_area = f"A1:{sheet.cell(SHEET_ROWS, SHEET_COLUMNS).coordinate}"
    sheet.print_options.gridLines = sheet.print_options.headings = True
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_margins = PageMargins(left=0.05, right=0.05, top=0.05, header=0)
    book.save(job)

    own_profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    subprocess.run(["soffice", "--headless", own_profile, "--convert-to", "pdf", "--outdir", folder, job], check=True)
    options = ["-png", "-singlefile", "-r", str(DOTS_PER_INCH), "-H", str(SHEET_HEIGHT)]
    subprocess.run(["pdftoppm", *options, job.with_suffix(".pdf"), PICTURES / "job-workbook"], check=True)


if __name__ == "__main__":
    PICTURES.mkdir(exist_ok=True)
    with TemporaryDirectory() as temporary:
        draw_first_page(Path(temporary))
        draw_job_workbook(Path(temporary))
