"""The calculator, the explorer and the report in one real browser, opened from files.

Expected values come from `predict`, and from pandas on results.csv.
"""

import io
import shutil
from contextlib import contextmanager
from urllib.parse import quote, urlencode

import numpy as np
import pandas as pd
import pytest

import surrogates
from orchestrator.tables.files import read_table
from surrogates.exports.calculator import _as_lists
from surrogates.support.expression import FUNCTIONS, Expression
from tests.support import ROOT, results, run_study, write_study

LABELS = ["</script><b>", "=1+1", "${x}", "<img src=x onerror=console.error(1)>", '%{y} "a", &lt;b']
MARKUP = " ".join(LABELS)
# No name resolves, so the browser's own services stay on this machine too.
OFFLINE = ["--disable-quic", "--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND"]
USERS_MARKUP = (
    "document.querySelectorAll('img, #plot a[href], #plot tspan[style*=bold], td b, dd b, h1 b').length"
)


@pytest.fixture(scope="module")
def opened():
    """Open a file in the one browser. On leaving, it must have made no request and no console message."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed; 'make test' installs it on Debian")
    from playwright.sync_api import sync_playwright

    @contextmanager
    def open_page(path):
        page, noise = context.new_page(), []
        page.on("console", lambda message: noise.append(message.text))
        page.on("pageerror", lambda error: noise.append(error))
        page.on("request", lambda request: noise.append(request.url))
        page.goto(path.as_uri())
        yield page
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
        page.close()
        assert noise == [path.as_uri()]

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=OFFLINE)
        context = browser.new_context(viewport={"width": 390, "height": 800})
        context.set_default_timeout(120_000)
        yield open_page
        browser.close()


def calculator(fit, folder):
    surrogates.export(fit, "html", folder / "fit.html")
    return folder / "fit.html"


def answer(page, values):
    """Return the result and whether it is called valid, for values in the address."""
    script = "(hash) => new Promise((done) => { onhashchange = () => done(); location.hash = hash })"
    page.evaluate(script, urlencode(values, quote_via=quote))
    return page.text_content("output"), page.inner_text("#verdict").startswith("Inside")


def assert_equals_predict(page, fit, cases):
    for case in cases:
        expected, (text, is_valid) = fit.predict(case).iloc[0], answer(page, case)
        assert float(text or "nan") == pytest.approx(expected["predicted"], rel=1e-9, nan_ok=True), case
        assert is_valid == expected["in_range"], case


@pytest.fixture(scope="module")
def formula_page(opened, tmp_path_factory):
    depth, r = (each.ravel() for each in np.meshgrid([300.0, 700, 1200], [0.1, 0.2, 0.35, 0.4]))
    frame = pd.DataFrame({"depth": depth, "r": r, "V": depth**0.7 * (1 - r) * (1 + 0.01 * np.sin(depth))})
    formula = "A * depth**B * (1 - r) * (1 if r * depth >= 245 else 0.99)"
    fit = surrogates.fit(frame, {"target": "V", "formula": formula, "coefficients": ["A", "B"]})
    told = {"held": {"width": 115.0, "material": LABELS[0]}, "tied": {"hole": "r * depth"}}
    words = {"note": MARKUP, "basis": MARKUP, "units": {"depth": LABELS[0], "V": LABELS[2]}}
    fit = fit.model_copy(update=told | words)
    with opened(calculator(fit, tmp_path_factory.mktemp("formula"))) as page:
        yield page, fit


def test_a_formula_equals_predict_also_at_steps_limits_and_held_values(formula_page):
    inside = {"depth": 600, "r": 0.3}
    cases = [inside, {"depth": 700, "r": 0.35}, {"depth": 699, "r": 0.35}, {"depth": -1, "r": 0.3}]
    cases += [{"depth": 1200 * (1 + excess), "r": 0.1} for excess in (5e-10, 5e-9)]
    further = [("width", 115), ("width", 116), ("hole", 181), ("hole", 183)]
    further += [("material", LABELS[0]), ("material", "oak")]
    assert_equals_predict(*formula_page, [*cases, *(inside | {name: value} for name, value in further)])


def test_every_operation_equals_that_of_python(formula_page):
    pairs = ("atan2", "min", "max")
    texts = [f"{name}(a, b)" if name in pairs else f"{name}(a)" for name in FUNCTIONS]
    texts += [
        f"a {sign} b" for sign in ("+", "-", "*", "/", "**", "<", "<=", ">", ">=", "==", "!=", "and", "or")
    ]
    texts += ["round(a, 1)", "not a", "-a + +pi", "0 < a <= b", "a if b else 2", "1 / (a - b)"]
    numbers = [0.0, 0.25, -2.5, 1.0, 0.35 * 700, 245.0, np.nan]
    a, b = (each.ravel() for each in np.meshgrid(numbers, numbers))
    script = "([tree, a, b]) => a.map((_, k) => evaluate(tree, new Map([['a', a[k]], ['b', b[k]]])))"
    for expression in map(Expression, texts):
        found = formula_page[0].evaluate(script, [_as_lists(expression.tree, {}), a.tolist(), b.tolist()])
        np.testing.assert_allclose(
            found, expression.evaluate({"a": a, "b": b}), 1e-12, err_msg=expression.text
        )


def test_bad_input_leaves_no_number_and_labels_stay_text(formula_page):
    page, fit = formula_page
    answer(page, {"depth": 601, "r": 0.2})
    page.fill("[name=r]", "0,3")
    expected = fit.predict({"depth": 601, "r": 0.3})["predicted"][0]
    assert float(page.text_content("output")) == pytest.approx(expected, rel=1e-12)
    assert page.inner_text("#rounded") == f"{expected:#.4g} {LABELS[2]}"
    assert page.text_content("#plot .xtitle") == f"depth [{LABELS[0]}]"
    for text, cause in [("", "empty"), ("1,200", "as 1200 or"), ("600 mm", "not a"), ("1e999", "not a")]:
        page.fill("[name=depth]", text)
        assert (page.text_content("output"), page.inner_text("#rounded")) == ("", "no result")
        assert cause in page.inner_text("#verdict")
        assert page.locator("#plot .trace").count() == 0
    answer(page, {"dept": 600})
    assert '"dept"' in page.inner_text("#verdict")
    assert page.inner_text("body").count(MARKUP) == 2
    assert page.evaluate(USERS_MARKUP) == 0


@pytest.mark.parametrize(
    ("name", "said"),
    [("2/design.json", "Level: Design values"), ("2/characteristic_gp.json", "Level: Characteristic values")],
)
def test_a_design_level_and_a_gaussian_process_equal_predict(opened, tmp_path, name, said):
    fit = surrogates.load_fit(ROOT / "tests/formats" / name)
    shares = (0, 0.37, 1, 1.2, -9)
    cases = [{name: low + at * (high - low) for name, (low, high) in fit.ranges.items()} for at in shares]
    with opened(calculator(fit, tmp_path)) as page:
        assert_equals_predict(page, fit, cases)
        assert said in page.inner_text(".summary")
        assert f"on its own {fit.rows} rows" in page.inner_text(".summary")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Of 30 cases, 5 have a hole that does not fit and 5 have text for a number."""
    folder = tmp_path_factory.mktemp("explorer")
    rows = [(label, depth) for depth in (600, 150, 900.5, "deep", 1200, 750) for label in LABELS]
    cases = pd.DataFrame(rows, columns=["label", "depth"]).assign(moment_ratio=np.arange(30) / 7)
    cases.to_csv(folder / "cases.csv", index=False)
    tail = '[design]\ncases = "cases.csv"\n[derived]\nforce = "= V_din_na_kN - 60"\n[units]\nforce = "<b>kN"'
    base = {"material": "GL24h", "width": 115, "hole_diameter": 180}
    study = write_study(folder, tail, criteria=["din_na"], base=base, report=True)
    study.write_text(f"title = '{MARKUP}'\n{study.read_text()}")
    assert run_study(study).products.problems == []
    return folder


@pytest.fixture(scope="module")
def explorer_page(opened, folder):
    with opened(folder / "out" / "explorer.html") as page:
        page.wait_for_selector("#plot .point")
        yield page


@pytest.fixture
def explorer(explorer_page):
    explorer_page.click("#reset")
    return explorer_page


def saved(page):
    with page.expect_download() as download:
        page.press("#save", "Enter")
    return download.value.path()


def plotted(page, letter):
    script = f"plotCases().then((plot) => plot.data.slice(0, -1).flatMap((trace) => [...trace.{letter}]))"
    return sorted(page.evaluate(script))


def test_the_filter_the_order_and_the_saved_file_equal_pandas(explorer, folder):
    table = results(folder)
    depth = pd.to_numeric(table["depth"], errors="coerce")
    explorer.fill("[aria-label='depth to']", "900,5")
    explorer.fill("[aria-label='moment_ratio from']", "0.142857142857")
    wanted = table[(depth <= 900.5) & (table["moment_ratio"] >= 0.142857142857)]
    assert explorer.inner_text("#count") == f"{len(wanted)} of 30 cases" == "19 of 30 cases"
    for ascending in (True, False):
        explorer.press("th button:text-is('V_din_na_kN [kN]')", "Enter")
        expected = wanted.sort_values("V_din_na_kN", ascending=ascending, kind="stable")
        assert explorer.locator("#cases td button").all_inner_texts() == list(expected["case"].astype(str))
    explorer.uncheck("#statuses [value=invalid]")
    expected = expected[expected["status"] == "ok"]
    assert plotted(explorer, "y") == sorted(expected["V_din_na_kN"])
    lines = (folder / "out/results.csv").read_text().splitlines(keepends=True)
    assert saved(explorer).read_text() == "".join(lines[number] for number in [0, *expected["case"]])
    explorer.click("th button:text-is('case')")


def test_a_bad_filter_selects_nothing_and_a_log_axis_counts_what_it_drops(explorer, folder):
    explorer.select_option("#y", "force")
    explorer.check("#log-y")
    positive = results(folder).query("force > 0")["force"]
    assert 0 < len(positive) < 20
    assert plotted(explorer, "y") == sorted(positive)
    assert f"Not drawn: {30 - len(positive)} " in explorer.inner_text("#undrawn")
    assert explorer.text_content("#plot .ytitle") == "force [<b>kN]"
    explorer.uncheck("#log-y")
    explorer.select_option("#y", "V_din_na_kN")
    explorer.fill("[aria-label='depth from']", "6OO")
    assert "not a number" in explorer.inner_text("#count")
    assert explorer.is_disabled("#save")


def test_labels_stay_text_in_the_explorer_and_its_file(explorer, folder):
    assert explorer.inner_text("h1") == MARKUP
    for choice in ("#x", "#colour"):
        explorer.select_option(choice, "label")
    for place in ("#plot .legendtext", "#plot .xtick text"):
        assert sorted(explorer.locator(place).all_text_contents()) == sorted(LABELS)
    assert explorer.locator("#cases td:nth-child(3)").all_inner_texts()[:5] == LABELS
    assert explorer.evaluate(USERS_MARKUP) == 0
    path = saved(explorer)
    assert path.read_bytes() == (folder / "out/results.csv").read_bytes()
    assert list(read_table(path).frame["label"][:5]) == LABELS
    explorer.select_option("[aria-label='label is']", "=1+1")
    assert list(pd.read_csv(io.StringIO(saved(explorer).read_text()))["label"]) == ["'=1+1"] * 6


def test_a_picked_case_shows_its_beam_or_why_it_has_none(explorer, folder):
    explorer.press("[aria-label='Show case 11']", "Enter")
    hole, timber = (explorer.locator(f"#sketch .{part}").bounding_box() for part in ("hole", "timber"))
    assert hole["height"] / timber["height"] == pytest.approx(180 / 900.5, abs=0.02)
    assert f"{results(folder)['V_din_na_kN'][10]:.5g}" in explorer.inner_text("#values")
    explorer.press("[aria-label='Show case 6']", "Enter")
    assert explorer.inner_text("#case-title") == "Case 6: invalid"
    assert explorer.inner_text("#message") == results(folder)["message"][5]
    assert explorer.is_hidden("#sketch")
    explorer.select_option("#colour", "")
    explorer.select_option("#x", "case")
    explorer.locator("#plot .trace").first.locator(".point").last.click(force=True)
    explorer.wait_for_selector("#case-title:text('Case 30: ok')")


def test_the_report_opens_without_a_request_or_a_message(opened, folder):
    with opened(folder / "out" / "report.html") as page:
        page.set_viewport_size({"width": 1280, "height": 800})
        assert page.inner_text("h1") == MARKUP
