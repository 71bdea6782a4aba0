"""Record our results on the grassland and light tunnel data, and the tables of them in docs/ecology.md.

The measurements come from BANG_DATA_DIR or the cache, or are downloaded.
"""

import argparse
import re

import pandas as pd

from bang_core import discover, read_table, save_result
from bang_core.base.resources import APP_DIR
from bang_core.case_studies import CASE_STUDIES, ecology, recording, sites, tunnel
from bang_core.tables.reading.downloads import fetch
from bang_core.validation.levels import across_levels

DOCS = APP_DIR / "docs" / "ecology.md"


def measurements(name: str) -> pd.DataFrame:
    study = CASE_STUDIES[name]
    return study.with_groups(read_table(fetch(study.download)))


def record_ecology() -> None:
    table = measurements("grace")
    frame = table[list(ecology.STUDY.variables)]
    result = discover(frame, **ecology.PAPER_SETTINGS.keywords())
    save_result(result, recording.RESULT_FILE)
    across_levels(result, frame, workers=1).to_csv(recording.LEVELS_FILE, index=False)
    recording.record_sites(sites.study_sites(table))
    recording.record_peers(ecology.peer_graphs(frame))


def record_tunnel() -> None:
    recording.record_tunnel(tunnel.study_tunnel(measurements("tunnel")))


def record_search() -> None:
    frame = measurements("grace")[list(ecology.STUDY.variables)]
    climbs = ecology.search_restarts(frame, ecology.PAPER_RESTARTS)
    climbs.round(9).to_csv(recording.SEARCH_FILE, index=False)


def markdown(corner: str, table: pd.DataFrame) -> str:
    rows = [[corner, *map(str.lower, table.columns)], *(list(map(str, row)) for row in table.itertuples())]
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def interval(figure: sites.Interval | None) -> str:
    if figure is None:
        return "none"
    return f"{figure.value:.2f} ({figure.lower:.2f} to {figure.upper:.2f})"


def ecology_figures() -> str:
    study, search = recording.recorded_sites(), recording.recorded_search()
    graphs = ecology.three_graphs(recording.recorded_result().bang_graph, study.ours.graph)
    estimates = {
        "Correlation within sites": study.answers.within_sites,
        "Correlation between sites": study.answers.between_sites,
    }
    estimates |= {
        f"{each.exposure} on {each.outcome}, in {each.whose}": each.size for each in study.answers.effects
    }
    model = study.answers.model
    best = ", ".join(map(str, sorted(set(ecology.best_scoring(search)["pairs_right"]))))
    return "\n\n".join(
        [
            markdown("graph", ecology.graph_scores(graphs | recording.recorded_peers())),
            markdown(
                "productivity and richness",
                pd.Series(estimates).map(interval).to_frame("estimate (95% interval)"),
            ),
            f"The model as a path analysis has Fisher's C = {model.fisher_c:.1f} on {model.df} "
            "degrees of freedom.\n"
            f"Pairs that agree at the best score in {len(search)} climbs of Greedy BAP Search: {best}.",
        ]
    )


def tunnel_figures() -> str:
    study = recording.recorded_tunnel()
    tables = {"method": tunnel.method_scores(study), "hidden": tunnel.hiding_scores(study)}
    return "\n\n".join(markdown(*each) for each in tables.items())


def with_figures(text: str) -> str:
    for name, figures in (("ecology", ecology_figures()), ("tunnel", tunnel_figures())):
        before, _, after = re.split(f"(?s)<!-- recorded {name} -->(.*)<!-- /recorded {name} -->", text)
        text = f"{before}<!-- recorded {name} -->\n{figures}\n<!-- /recorded {name} -->{after}"
    return text


def main() -> None:
    parts = {"ecology": record_ecology, "tunnel": record_tunnel, "search": record_search}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--parts",
        nargs="*",
        choices=parts,
        default=["ecology", "tunnel"],
        help="by default all but Greedy BAP Search, which is slow and does not depend on our method",
    )
    for name in parser.parse_args().parts:
        parts[name]()
    DOCS.write_text(with_figures(DOCS.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
