"""A stand-alone SVG figure on a white ground, in plain shapes that drawing programs can edit."""

from collections.abc import Iterator, Sequence
from html import escape

from bang_core.graph.drawing.geometry import FONT_SIZE, LINE_HEIGHT, Point, text_width
from bang_core.graph.drawing.layout import is_large
from bang_core.graph.drawing.legend import PLAIN_LEGEND, LegendLine, findings_legend, measures_of
from bang_core.graph.drawing.palette import COLORS
from bang_core.graph.drawing.picture_file import drawing_of, label_lines
from bang_core.graph.drawing.styles import (
    LABEL_FONT_SIZE,
    STROKE_WIDTH,
    Drawing,
    DrawnEdge,
    DrawnNode,
    EdgeStyle,
)
from bang_core.graph.edges import Edges
from bang_core.graph.formats.naming import printable

_INK = "#1d2530"
_DASHES = ' stroke-dasharray="6 4"'
_DOTS = ' stroke-dasharray="0.1 4.5" stroke-linecap="round"'
_LEGEND_WIDTH, _LEGEND_ROW = 330, 20


def for_notebook(graph: Edges) -> str | None:
    """None, so that the notebook shows text, if there is nothing to draw or it would take long."""
    return None if is_large(graph) or not graph.nodes else drawing_to_svg(drawing_of(graph, None))


def drawing_to_svg(drawing: Drawing, *, legend: bool = True) -> str:
    left, top, width, height = drawing.bounds
    shapes = [
        *map(_edge, drawing.edges),
        *(_edge_label(edge) for edge in drawing.edges if edge.style.label),
        *map(_node, drawing.nodes),
    ]
    if legend:
        rows = _legend_rows(findings_legend(drawing) or PLAIN_LEGEND, max(width, _LEGEND_WIDTH))
        for index, row in enumerate(rows):
            shapes += _legend(row, left + width / 2, top + height + 10 + index * _LEGEND_ROW)
        measures = measures_of(edge.style for edge in drawing.edges)
        for index, words in enumerate(measures, len(rows)):
            shapes.append(
                _text(words, left + width / 2, top + height + 10 + index * _LEGEND_ROW, LABEL_FONT_SIZE)
            )
        wide = max(width, _LEGEND_WIDTH, *(text_width(words, LABEL_FONT_SIZE) + 16 for words in measures))
        left -= (wide - width) / 2
        width, height = wide, height + 8 + (len(rows) + len(measures)) * _LEGEND_ROW
    size = f'width="{width:g}" height="{height:g}"'
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:g} {top:g} {width:g} {height:g}" {size} '
        f'font-family="Helvetica, Arial, sans-serif" text-anchor="middle" fill="{_INK}" role="img">'
    )
    ground = f'<rect x="{left:g}" y="{top:g}" {size} fill="#fff"/>'
    return "\n".join([opening, ground, *shapes, "</svg>", ""])


def _group(title: str, content: str, *, faded: bool) -> str:
    opacity = ' opacity="0.55"' if faded else ""
    return f"<g{opacity}><title>{escape(printable(title))}</title>{content}</g>"


def _text(words: str, x: float, y: float, size: float, attributes: str = "") -> str:
    # The baseline is set by hand, since word processors ignore `dominant-baseline`.
    place = f'x="{x:g}" y="{y + 0.35 * size:g}" font-size="{size:g}"'
    return f"<text {place}{attributes}>{escape(printable(words))}</text>"


def _rounded(x: float, y: float, width: float, height: float, attributes: str) -> str:
    corner = f'x="{x - width / 2:g}" y="{y - height / 2:g}"'
    return f'<rect {corner} width="{width:g}" height="{height:g}" rx="7" {attributes}/>'


def _arrow(
    path: str, heads: tuple[tuple[Point, ...], ...], color: str, width: float, style: EdgeStyle
) -> str:
    dashes = _DOTS if style.dotted else _DASHES if len(heads) == 2 else ""
    paint = f'fill="#fff" stroke="{color}"' if style.hollow else f'fill="{color}"'
    outlines = (" ".join(f"{x:g},{y:g}" for x, y in head) for head in heads)
    line = f'<path d="{path}" fill="none" stroke="{color}" stroke-width="{width:g}"{dashes}/>'
    return line + "".join(f'<polygon points="{outline}" {paint}/>' for outline in outlines)


def _edge(edge: DrawnEdge) -> str:
    arrow = _arrow(edge.path, edge.heads, edge.color, edge.stroke_width, edge.style)
    link = "--" if edge.style.dotted else edge.kind.replace("~", "-")
    return _group(f"{edge.source} {link} {edge.target}", arrow, faded=edge.style.faded)


def _edge_label(edge: DrawnEdge) -> str:
    width = text_width(edge.style.label, LABEL_FONT_SIZE) + 8
    ground = _rounded(*edge.label_at, width, LABEL_FONT_SIZE + 3, 'fill="#fff"')
    return ground + _text(edge.style.label, *edge.label_at, LABEL_FONT_SIZE)


def _node(node: DrawnNode) -> str:
    box, lines = node.box, label_lines(node)
    color = COLORS[node.style.tone or "muted"]
    outline = f'fill="#f2f4f7" stroke="{color}" stroke-width="{2.2 if node.style.tone else 1.2}"'
    first = box.y - (len(lines) - 1) * LINE_HEIGHT / 2 + (6 if node.style.badge else 0)
    shapes = [_rounded(box.x, box.y, box.width, box.height, outline)]
    shapes += [_text(line, box.x, first + row * LINE_HEIGHT, FONT_SIZE) for row, line in enumerate(lines)]
    if node.style.badge:
        top = box.y - box.height / 2 + 7
        shapes.append(_rounded(box.x, top, box.width, 14, f'fill="{color}"'))
        shapes.append(_text(node.style.badge, box.x, top, 11, ' fill="#fff"'))
    return _group(node.name, "".join(shapes), faded=node.style.faded)


def _legend_rows(lines: Sequence[LegendLine], width: float) -> list[list[LegendLine]]:
    rows: list[list[LegendLine]] = [[]]
    for line in lines:
        if rows[-1] and sum(map(_legend_width, [*rows[-1], line])) > width:
            rows.append([])
        rows[-1].append(line)
    return rows


def _legend_width(line: LegendLine) -> float:
    return 60 + text_width(line.text, LABEL_FONT_SIZE)


def _legend(row: Sequence[LegendLine], middle: float, y: float) -> Iterator[str]:
    x = middle - sum(map(_legend_width, row)) / 2 + 9
    for line in row:
        forward = ((x + 36, y), (x + 27, y - 4), (x + 27, y + 4))
        back = ((x, y), (x + 9, y - 4), (x + 9, y + 4))
        heads = () if line.style.dotted else (forward,) if line.kind == "->" else (forward, back)
        color, width = line.style.color(line.kind), STROKE_WIDTH * line.style.width
        yield _arrow(f"M{x + 4:g},{y:g} h26", heads, color, width, line.style)
        yield _text(line.text, x + 42, y, LABEL_FONT_SIZE, ' text-anchor="start"')
        x += _legend_width(line)
