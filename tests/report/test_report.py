"""The report, as a browser shows it."""

import base64
import csv
import io
import re
import shutil

import pytest

from studies import NORMAL, disklife, write

TITLE = "<script>alert(1)</script> 涡轮盘 & $x$"
STUDY = {
    "variables": {"转速": NORMAL | {"mean": 2400, "std": 50}, "u": NORMAL},
    "model": {
        "kind": "sector",
        "blades": 30,
        "profile": [[20, 12], [40, 12], [70, 4, 8], [90, 4, 3], [92, 8], [100, 8]],
        "blade": {"height": 30, "thickness": 3, "tip_thickness": 2, "root_fillet": 1.5},
        "material": "FGH96",
        "speed_rad_s": "转速",
        "temperature": {"bore": 450, "rim": 600},
        "vibration": {"vanes": 9, "force": 0.01, "damping": 0.02},
        "mesh": {"refinement": 0.3},
    },
    "life": {"sites": ["bore", "blade_root"], "scatter": "u", "cycles_per_hour": 1},
    "sampling": {"size": 12},
    "reliability": {"method": "monte_carlo"},
    "report": {"title": TITLE},
}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    result = disklife("run", write(folder, STUDY), "--out", folder)
    assert result.returncode == 0, result.stderr
    assert "Glyph" not in result.stderr
    return folder


def test_a_sector_gives_fields_figure_data_and_snakemakes_report(out):
    fields, page = (out / "fields" / "start.vtu").read_bytes(), (out / "report.html").read_text()
    assert all(
        f'Name="{name}"'.encode() in fields for name in ("von_mises", "temperature", "displacement")
    )
    tables = re.findall(r"data:text/csv;base64,([^\"]+)", page)
    assert len(tables) == page.count("<img") > 5
    for table in tables:
        rows = list(csv.reader(io.StringIO(base64.b64decode(table).decode())))
        assert len(rows) > 1 and len({len(row) for row in rows}) == 1
    result = disklife("run", out / "study.yaml", "--out", out, "--", "--report", "snakemake.html")
    assert result.returncode == 0, result.stderr
    assert "summary.json" in (out / "snakemake.html").read_text()


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
def test_it_opens_offline_with_every_picture_and_nothing_cut_off(out):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, requests = browser.new_page(viewport={"width": 1000, "height": 800}), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((out / "report.html").as_uri())
        assert page.inner_text("h1") == TITLE
        assert {"Campbell diagram", "Mesh convergence", "Sector and stress"} < set(
            page.locator("h2").all_inner_texts()
        )
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 500)")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert [url for url in requests if not url.startswith("data:")] == [page.url]
