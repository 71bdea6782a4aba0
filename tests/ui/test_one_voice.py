"""A pair has one status and one set of numbers: on the pages, in the command, the report and the exports.

Each view is read back from its own text, and held to `result.chances` and `result.effects`.
"""

import html
import io
import re
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bang_core import MixedGraph, load_result, read_table
from bang_core.cli import main
from bang_core.graph.files import FORMATS, parse_graph
from bang_core.results.export import export_findings, firm_only
from bang_core.results.tested import decided_otherwise
from bang_core.ui.dataset import Analysis, Subject
from bang_core.ui.discover.shown import Shown
from bang_core.ui.navigation import Page
from tests.ui.pages import open_page
from tests.validation.cases import chain

STATUSES = {"Firm": "firm", "Tentative": "tentative", "Linked, but we cannot tell how": "linked"}
NAME = re.compile(r"\bx\w\b")


def skewed_and_gaussian():
    u, v = np.random.default_rng(1).normal(size=(2, 400))
    return chain(400, names=["xa", "xb", "xc"]).assign(xu=u, xv=u + v), []


def in_sites_with_an_order():
    random, sites = np.random.default_rng(2), np.arange(600) % 30
    level, own, noise = random.exponential(size=30)[sites], *random.exponential(size=(2, 600))
    columns = {"xl": level, "xa": level + own, "xb": np.sqrt(level + own) * 4 + noise}
    return pd.DataFrame(columns).assign(site=[f"s{site}" for site in sites]), [
        *("--group", "site", "--tier", "xa", "--tier", "xb")
    ]


def parts_of_a_total():
    random = np.random.default_rng(3)
    frame = pd.DataFrame(100 * random.dirichlet([2, 2, 2, 2], 400), columns=["xa", "xb", "xc", "xd"])
    return frame.assign(xe=frame.xa + 10 * random.exponential(size=400)), []


@dataclass
class Case:
    folder: Path
    flags: list[str]

    def run(self, *flags):
        with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding="utf-8")):
            words = [self.folder / "table.csv", *self.flags, *flags, "--output", self.folder / "out.txt"]
            assert main(["discover", *map(str, words)]) == 0
        return (self.folder / "out.txt").read_text(encoding="utf-8")

    @cached_property
    def result(self):
        return load_result(self.run("--format", "json", "--report", self.folder / "report.html").encode())

    @cached_property
    def pairs(self):
        """The status of each linked pair, and the whole percents that may be shown for it."""

        def shown(row):
            if decided_otherwise(self.result, (row.first, row.second)):
                return ()
            if row.kind == "firm":
                return (row.confidence,)
            return (row.linked, row.confidence) if row.confidence >= 0.5 else (row.linked,)

        rows = self.result.chances.query("kind != 'none'")
        return {
            frozenset((row.first, row.second)): (row.kind, tuple(map(whole, shown(row))))
            for row in rows.itertuples()
        }

    def sizes(self, column, *statuses):
        """Of the arrows with these statuses. A link of unknown kind has none anywhere."""
        effects = {frozenset(row[:2]): getattr(row, column) for row in self.result.effects.itertuples(False)}
        wanted = statuses or ("firm", "tentative")
        return {pair: size for pair, size in effects.items() if self.pairs[pair][0] in wanted}

    def page(self, page, **state):
        frame = read_table(self.folder / "table.csv")
        design = self.result.settings.design_columns
        dataset = Subject("table", frame, MixedGraph(self.result.nodes), design=design)
        shared = {"shared-dataset": dataset, "shared-analysis": Analysis(dataset, self.result)}
        return open_page(page, **shared, **state)


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    made = []
    for make in (skewed_and_gaussian, in_sites_with_an_order, parts_of_a_total):
        (frame, flags), folder = make(), tmp_path_factory.mktemp("voice")
        frame.to_csv(folder / "table.csv", index=False)
        made.append(Case(folder, flags))
    return made


@pytest.fixture(params=range(3))
def case(cases, request):
    return cases[request.param]


def pair_in(text):
    return frozenset(NAME.findall(text)[:2])


def whole(chance):
    return min(int(100 * chance + 1e-9), 99)


def percents(line):
    return tuple(map(int, re.findall(r"(\d+)%", line)))


def rated(sections):
    """From (heading, lines) in any view's own words."""
    return {
        pair_in(line): (STATUSES[heading], percents(line)) for heading, lines in sections for line in lines
    }


def number(text):
    return float(re.search(r"[-+−]?[\d,]*\.?\d+(e[-+]\d+)?", text)[0].replace("−", "-").replace(",", ""))


def test_the_results_have_every_status_between_them(cases):
    assert {status for case in cases for status, _ in case.pairs.values()} == {*STATUSES.values()}


def test_the_command_and_the_summary(case):
    blocks = {
        title: lines
        for block in case.run("--format", "table").split("\n\n")
        for head, *lines in [block.splitlines()]
        for title in [head.split(" (")[0]]
    }
    assert rated((title, blocks[title]) for title in STATUSES if title in blocks) == case.pairs
    arrows = {pair_in(line): line.split()[3:] for line in blocks.get("Arrows", [])}
    assert {pair: float(row[0]) for pair, row in arrows.items()} == pytest.approx(
        case.sizes("effect"), rel=1e-3
    )
    assert all(row[-1] == case.pairs[pair][0] for pair, row in arrows.items())

    listed = re.findall(r"^(.*):\n((?:  .*\n)+)", case.result.summary(), re.M)
    assert rated((title, lines.splitlines()) for title, lines in listed if title in STATUSES) == case.pairs


def test_the_report(case):
    assert case.result
    report = re.sub(r"(?s)<script.*?</script>", "", (case.folder / "report.html").read_text(encoding="utf-8"))

    def rows_under(heading):
        table = report.split(heading)[1].split("<tbody>")[1].split("</tbody>")[0]
        return [
            list(map(html.unescape, re.findall("<td.*?>(.*?)</td>", row)))
            for row in table.split("</tr>")[:-1]
        ]

    headings = [title for title in STATUSES if f"<h3>{title}</h3>" in report]
    assert rated((title, map(" ".join, rows_under(f"<h3>{title}</h3>"))) for title in headings) == case.pairs
    direct = {frozenset(row[:2]): row[2:4] for row in rows_under("<h2>Effects</h2>") if row[3]}
    assert {pair: number(row[0]) for pair, row in direct.items()} == pytest.approx(
        case.sizes("effect"), rel=0.05
    )
    assert all(row[1] == case.pairs[pair][0] for pair, row in direct.items())
    check_figure(case, report.split("<h2>Graph</h2>")[1].split("</svg>")[0])


def check_figure(case, svg):
    edges = re.findall(r'<title>(x\w \S+ x\w)</title><path .*?stroke-width="([\d.]+)"', svg)
    drawn = {
        pair_in(title): "linked" if " -- " in title else "firm" if float(width) > 2 else "tentative"
        for title, width in edges
    }
    assert drawn == {pair: status for pair, (status, _) in case.pairs.items()}
    labels = sorted(map(number, re.findall(r">([+−]\d\.\d\d)", svg)))
    sizes = {frozenset(each.pair): each.size.standardized for each in case.result.links()}
    assert sizes.items() >= case.sizes("standardized").items()
    assert labels == pytest.approx(sorted(sizes.values()), abs=0.0051)


def test_discover_and_compare(case):
    app = case.page(Page.DISCOVER, **{"discover-tab": "Links and effects"})
    lines = [line for each in app.markdown for line in each.value.splitlines() if line.startswith("- ")]
    beside = {pair_in(line): percents(line) for line in lines if "·&nbsp;" in line}
    assert beside.items() <= {pair: shown for pair, (_, shown) in case.pairs.items()}.items()
    assert len(beside) >= min(3, len(case.pairs))
    table = next(each.value for each in app.dataframe if "How sure" in each.value)
    lines = table.From + " " + table.To + " " + table["How sure"]
    assert rated(lines.groupby(table.Finding)) == case.pairs
    sized = table.reindex(columns=["From", "To", "Effect"]).dropna()
    effects = {frozenset((row.From, row.To)): number(row.Effect) for row in sized.itertuples()}
    assert effects == pytest.approx(case.sizes("effect"), rel=0.01)

    cells = case.page(Page.COMPARE).dataframe[0].value["Estimate"]
    statuses = [next(title for title in STATUSES if f"({title.lower()}" in cell) for cell in cells]
    assert rated(cells.groupby(statuses)) == case.pairs


def test_the_exports(case):
    findings = case.result.links()
    check_figure(case, case.run("--format", "svg"))
    table = Shown(case.result, findings).edge_table()
    rows = {frozenset((row.source, row.target)): row for row in table.itertuples()}
    assert {pair: row.finding for pair, row in rows.items()} == {x: y[0] for x, y in case.pairs.items()}
    for pair, (status, shown) in case.pairs.items():
        assert not shown or status == "linked" or whole(rows[pair].confidence) == shown[-1]
    assert {pair: row.effect for pair, row in rows.items() if pd.notna(row.effect)} == case.sizes("effect")

    firm = case.result.firm_graph
    assert {*map(frozenset, firm.directed + firm.bidirected)} == {
        pair for pair, (status, _) in case.pairs.items() if status == "firm"
    }
    assert parse_graph(case.run("--firm-only", "--format", "dagitty")).graph == firm
    firm_findings = case.result.links()[: len(firm.directed + firm.bidirected)]
    assert firm_only(findings) == firm_findings
    for format in FORMATS:
        everything, kept = (export_findings(firm.nodes, each, format) for each in (findings, firm_findings))
        needs_notice = findings != firm_findings and format not in ("svg", "tikz", "dot", "html")
        assert any("not firm" in notice for notice in everything.notices) == needs_notice
        assert (kept.text == everything.text) == (findings == firm_findings)
        assert not any("not firm" in notice for notice in kept.notices)
