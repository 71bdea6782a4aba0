"""A TikZ picture for LaTeX, laid out like the SVG figure. It needs no TikZ library."""

from bang_core.base.wording import named
from bang_core.graph.drawing.legend import findings_legend
from bang_core.graph.drawing.palette import COLORS
from bang_core.graph.drawing.picture_file import altered_labels, drawing_of, label_lines
from bang_core.graph.drawing.styles import Drawing, DrawnEdge, DrawnNode
from bang_core.graph.formats.latex_text import OTHER_SCRIPT, latex_text, needs_unicode_engine
from bang_core.graph.formats.parsed import Export, Positions
from bang_core.graph.mixed_graph import MixedGraph

_OPENING = r"""% Needs \usepackage{{tikz}} and \usepackage[T1]{{fontenc}}.
\definecolor{{bangdirected}}{{HTML}}{{{directed}}}
\definecolor{{bangbidirected}}{{HTML}}{{{bidirected}}}
\begin{{tikzpicture}}[x=0.7pt, y=-0.7pt, >=stealth, scale={scale:.2f}, transform shape,
  observed/.style={{draw=black!45, fill=black!5, rounded corners=4pt, align=center, inner sep=0pt,
    font=\sffamily\fontsize{{9.5}}{{11.5}}\selectfont}},
  directed/.style={{->, draw=bangdirected}},
  bidirected/.style={{<->, dashed, draw=bangbidirected}}]"""
_FINDINGS = "% Bold lines are firm, thin ones are not, and dotted ones are links of unknown kind."
_GIVEN = "% A dagger marks a link that rests on prior knowledge."
_POINTS_PER_PIXEL = 0.7
_TEXT_WIDTH = 345
"""In points: the article class's, to which a wider picture is scaled down."""


def write(graph: MixedGraph, positions: Positions | None = None) -> Export:
    return drawing_to_export(drawing_of(graph, positions))


def drawing_to_export(drawing: Drawing) -> Export:
    remarks = []
    if foreign := _in_other_scripts(drawing):
        remarks.append(
            f"pdflatex shows question marks in {named(foreign)}. Use LuaLaTeX or XeLaTeX, with a font that "
            "has these characters."
        )
    return Export(drawing_to_tikz(drawing), altered_labels(drawing), tuple(remarks))


def drawing_to_tikz(drawing: Drawing) -> str:
    """Findings are told apart as on the page; a comment gives the words for a caption."""
    scale = min(1, _TEXT_WIDTH / (drawing.bounds[2] * _POINTS_PER_PIXEL))
    opening = _OPENING.format(scale=scale, **{name: color[1:].upper() for name, color in COLORS.items()})
    body = [f"  {line}" for line in (*map(_node, drawing.nodes), *map(_edge, drawing.edges))]
    remarks = [OTHER_SCRIPT] * bool(_in_other_scripts(drawing)) + [_FINDINGS] * bool(findings_legend(drawing))
    remarks += [_GIVEN] * any(edge.style.is_given for edge in drawing.edges)
    return "\n".join([*remarks, opening, *body, r"\end{tikzpicture}", ""])


def _in_other_scripts(drawing: Drawing) -> list[str]:
    return [node.name for node in drawing.nodes if needs_unicode_engine("".join(label_lines(node)))]


def _node(node: DrawnNode) -> str:
    box = node.box
    width, height = box.width * _POINTS_PER_PIXEL, box.height * _POINTS_PER_PIXEL
    # Braces stop a line that starts with [ or * from being taken as an argument of the line break.
    text = r"\\".join(f"{{{latex_text(line)}}}" for line in label_lines(node))
    size = f"minimum width={width:.1f}pt, minimum height={height:.1f}pt"
    return f"\\node[observed, {size}] at ({box.x:.1f},{box.y:.1f}) {{{text}}};"


def _edge(edge: DrawnEdge) -> str:
    # TikZ draws its own arrowheads, so the curve runs on to their tips.
    end, start = [*(head[0] for head in edge.heads), *(edge.curve[-1], edge.curve[0])[len(edge.heads) :]]
    first, *points = (f"({x:g},{y:g})" for x, y in (start, *edge.curve[1:-1], end))
    cubics = "".join(
        " .. controls {} and {} .. {}".format(*points[at : at + 3]) for at in range(0, len(points), 3)
    )
    style = "bidirected" if edge.kind == "<->" else "directed"
    if edge.style.dotted:
        style = "dotted, draw=black!50"
    elif edge.style.hollow:
        style += ", >=to"
    label = ""
    if edge.kind == "~>" or edge.style.is_given:
        style += ", draw=violet" if edge.kind == "~>" else ", draw=blue!70!black"
        words = latex_text(edge.style.label.replace("−", "-"))
        place = "({:g},{:g})".format(*edge.label_at)
        label = f" \\node[fill=white, inner sep=1pt, font=\\sffamily\\scriptsize] at {place} {{{words}}};"
    return (
        f"\\draw[{style}, line width={edge.stroke_width * _POINTS_PER_PIXEL:.2f}pt] {first}{cubics};{label}"
    )
