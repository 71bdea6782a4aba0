"""Shows a replay's pictures."""

from bang_core.graph.drawing.layout import Layout
from bang_core.teaching.replay.pictures import Picture
from bang_core.ui.graph_view import LegendItem, graph_view


def show_picture(picture: Picture, layout: Layout, *, key: str, height: int) -> None:
    shapes = {style.tone: kind for (_, kind, _), style in picture.edges.items()}
    legend = [LegendItem(picture.arrows), LegendItem(picture.arcs, shape="bidirected")]
    legend += [
        LegendItem(meaning, tone, "bidirected" if shapes.get(tone) == "<->" else "directed")
        for tone, meaning in picture.tones.items()
    ]
    graph_view(
        picture.graph,
        key=key,
        layout=layout,
        nodes=picture.nodes,
        edges=picture.edges,
        legend=legend,
        height=height,
    )
