"""Record our results on the grassland data, and the table of them in docs/ecology.md.

The measurements come from BANG_DATA_DIR or the cache, or are downloaded.
"""

import argparse
import re

from bang_core import MixedGraph, compare, discover, read_table, save_result
from bang_core.case_studies import recording
from bang_core.case_studies.ecology import (
    PAPER_RESTARTS,
    PAPER_SETTINGS,
    STUDY,
    agreement_by_level,
    best_scoring,
    published_graph,
    search_restarts,
)
from bang_core.inference.levels import across_levels
from bang_core.reading.downloads import fetch
from bang_core.resources import APP_DIR

DOCS = APP_DIR / "docs" / "ecology.md"


def figures() -> str:
    """The recorded figures as Markdown."""
    result = recording.recorded_result()
    graphs = {
        "Published by Wang and Drton": published_graph(),
        "Our BANG": result.bang_graph,
        "Our BANG, refined": result.graph,
        "No edges": MixedGraph(STUDY.variables),
    }
    lines = ["| graph | pairs right of 28 | directed edges | of them in the reference | bidirected edges |"]
    lines.append("|---|---|---|---|---|")
    for name, graph in graphs.items():
        scores = compare(graph, STUDY.truth)
        counts = scores.pairs_right, scores.directed.found, scores.directed.shared, scores.bidirected.found
        lines.append(f"| {name} | {' | '.join(map(str, counts))} |")
    lines += ["", "| test level | pairs right, BANG | pairs right, refined |", "|---|---|---|"]
    by_level = agreement_by_level(recording.recorded_levels())
    lines += [f"| {level:g} | {bang} | {refined} |" for level, bang, refined in by_level.itertuples()]
    search = recording.recorded_search()
    best = ", ".join(map(str, sorted(set(best_scoring(search)["pairs_right"]))))
    lines += [
        "",
        f"Over {len(search)} climbs of Greedy BAP Search, pairs right run from {search['pairs_right'].min()} "
        f"to {search['pairs_right'].max()}. Pairs right at the best score: {best}.",
    ]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep-search", action="store_true", help="skip Greedy BAP Search, the slow part")
    keep_search = parser.parse_args().keep_search
    frame = STUDY.prepare(read_table(fetch(STUDY.download)))
    result = discover(frame, **PAPER_SETTINGS.keywords())
    save_result(result, recording.RESULT_FILE)
    across_levels(result, frame, workers=1).to_csv(recording.LEVELS_FILE, index=False)
    if not keep_search:
        search_restarts(frame, PAPER_RESTARTS).round(9).to_csv(recording.SEARCH_FILE, index=False)
    text = figures()
    block = re.compile(r"(?<=<!-- recorded -->\n).*(?=<!-- /recorded -->)", re.DOTALL)
    DOCS.write_text(block.sub(lambda _: f"{text}\n", DOCS.read_text(encoding="utf-8")), encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
