"""The Light tunnel page from top to bottom."""

import streamlit as st

from bang_core.base.wording import counted, listed, percent
from bang_core.case_studies.catalog import TUNNEL_COLOURS, TUNNEL_LEDS, TUNNEL_POLARISERS
from bang_core.case_studies.recording import COMMAND, recorded_tunnel
from bang_core.case_studies.tunnel import STUDY, TunnelStudy, study_tunnel
from bang_core.graph.comparison import compare
from bang_core.results.export import firm_only
from bang_core.results.finding import EdgeFinding
from bang_core.ui.assets import read_asset
from bang_core.ui.case_story import chapter, recorded_or_live, show_links, show_summary
from bang_core.ui.navigation import Page
from bang_core.ui.page import heading
from bang_core.ui.tunnel.graphs import show_ours_and_truth, show_rivals
from bang_core.ui.tunnel.hiding import show_hiding

_ASKED = (
    "Can the workings of a real machine be read from its measurements alone? The method gets {rows:,} rows "
    "of {columns} variables, and is not told which of them are inputs."
)
_DEVICE = """
A lamp shines through two polarisers, past three sensors that each read infrared and visible light.

A computer set every input (the upper labels) **at random**, took the readings (the lower labels), and did so
10,000 times. So nothing causes an input, and its builders know what each one acts on.

The data are real: the effects bend a little, and the noise grows with the light.
"""
_CREDIT = f"""
Data and true graph: Gamella, Peters and Bühlmann (2025), *Causal chambers as a real-world physical testbed
for AI methodology*, Nature Machine Intelligence; experiment `uniform_reference` of
`lt_interventions_standard_v1`, under [CC BY 4.0](https://creativecommons.org/licenses/by/4.0/). We take 20
of its columns, from a third party's copy. The drawing is ours. `{COMMAND}` regenerates this page's
recording.
"""
_INFRARED = (
    "The fault is a false arrow from a sensor's infrared reading to its visible one. Red light shows mostly "
    "in the infrared. So with that reading held fixed, more red means less green and blue, and red seems to "
    "lower the visible light."
)
_FAINT = 0.05
_SOURCES = {"the lamp": TUNNEL_COLOURS, "the polarisers": TUNNEL_POLARISERS, "the small LEDs": TUNNEL_LEDS}


def show_tunnel() -> None:
    links = heading(Page.TUNNEL, "A case study whose true graph is known by experiment.")
    study, dataset = recorded_or_live(
        "tunnel", recorded_tunnel(), study_tunnel, key="tunnel", takes="about a minute"
    )
    result = study.ours
    with links:
        show_links(STUDY, dataset, study.ours, live=study is not recorded_tunnel())
    findings = result.links()
    show_summary(
        _ASKED.format(rows=result.n_rows, columns=len(result.nodes)), _found(study, findings), _sure(findings)
    )
    show_ours_and_truth(study, findings)

    chapter("The device")
    figure, words = st.columns((3, 2), gap="large", vertical_alignment="center")
    figure.markdown(read_asset("tunnel/device.svg"), unsafe_allow_html=True)
    words.markdown(_DEVICE)

    chapter("What we get wrong")
    left, right = st.columns(2, gap="large")
    left.markdown(_missed(study))
    right.markdown(_false(study, findings))

    chapter("Hide a cause")
    show_hiding(study)

    chapter("Other methods")
    show_rivals(study)
    st.caption(_CREDIT)


def _is_true(finding: EdgeFinding) -> bool:
    return STUDY.truth.relation(*finding.pair) == finding.edge


def _found(study: TunnelStudy, findings: list[EdgeFinding]) -> str:
    scores = compare(study.ours.graph, STUDY.truth)
    arrows = scores.directed
    reversed_ones = sum(pair.verdict == "reversed" for pair in scores.pairs)
    others = scores.adjacencies.found - arrows.shared - reversed_ones
    shares = (f"{_share_found(study, causes)} from {words}" for words, causes in _SOURCES.items())
    n_open = sum(each.is_sign_open and _is_true(each) for each in findings)
    return (
        f"**{arrows.shared} of the {arrows.true} true arrows**: {listed(shares)}. Arrows the wrong way "
        f"round: {reversed_ones or 'none'}. Other false edges: {others or 'none'}. True arrows with the "
        f"wrong sign: {len(_with_wrong_sign(study, findings)) or 'none'}"
        f"{f'; with no sign given: {n_open}' * bool(n_open)}."
    )


def _with_wrong_sign(study: TunnelStudy, findings: list[EdgeFinding]) -> list[EdgeFinding]:
    """The inputs are independent, so a true effect has the sign of its plain correlation."""
    true = (each for each in findings if _is_true(each) and each.has_size)
    return [
        each
        for each in true
        if (each.size.effect or 0) * study.trials.correlations[each.source][each.target] < 0
    ]


def _share_found(study: TunnelStudy, causes: tuple[str, ...]) -> str:
    true = {edge for edge in STUDY.truth.directed if edge[0] in causes}
    return f"{len(true & set(study.ours.graph.directed))} of {len(true)}"


def _sure(findings: list[EdgeFinding]) -> str:
    firm = firm_only(findings)
    rated = (
        f"The method calls {len(firm)} of its {counted(len(findings), 'edge')} firm, and "
        f"**{sum(map(_is_true, firm))} of those {len(firm)} are true**."
        if firm
        else "The method calls none of its edges firm."
    )
    return f"{rated} But it was developed with these data in view, so expect less on a new device."


def _missed(study: TunnelStudy) -> str:
    graph = study.ours.graph
    strengths = {(u, v): abs(study.trials.correlations[u][v]) for u, v in STUDY.truth.directed}
    missed = sorted(
        (edge for edge in strengths if graph.relation(*edge) == "none"), key=strengths.__getitem__
    )
    if not missed:
        return "**No true arrow is missed.**"
    faint = [edge for edge in missed if strengths[edge] < _FAINT]
    words = (
        f"**{counted(len(missed), 'true arrow')} missed.** For {len(faint)} of them the correlation of "
        f"cause and effect is below {_FAINT}."
    )
    if clear := [f"{u} → {v} ({strengths[u, v]:.2f})" for u, v in missed[len(faint) :][::-1]]:
        words += f" The rest: {listed(clear, 5)}."
    return f"{words} A missing arrow does not show that there is no effect."


def _false(study: TunnelStudy, findings: list[EdgeFinding]) -> str:
    false = [
        f"{each.source} {each.symbol} {each.target} ({percent(each.confidence or 0)})"
        for each in findings
        if not _is_true(each)
    ]
    if not false:
        return "**Every edge that we draw is true.**"
    return (
        f"**{counted(len(false), 'edge')} not in the true graph**, with the confidence given: "
        f"{listed(false, 6)}.\n\n{_about_signs(study, findings)}"
    )


def _about_signs(study: TunnelStudy, findings: list[EdgeFinding]) -> str:
    groups = {
        "We give no sign for": [each for each in findings if _is_true(each) and each.is_sign_open],
        "The sign comes out wrong for": _with_wrong_sign(study, findings),
    }
    told = [
        f"{lead} {listed(' → '.join(each.pair) for each in group)}."
        for lead, group in groups.items()
        if group
    ]
    graph = study.ours.graph
    targets = {each.target for group in groups.values() for each in group}
    is_from_infrared = all(name.replace("vis", "ir") in graph.parents(name) for name in targets)
    return " ".join([*told, _INFRARED * bool(targets and is_from_infrared)])
