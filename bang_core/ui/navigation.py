"""The dashboard's pages. Their file names fix their URLs."""

from enum import Enum


class Page(Enum):
    HOME = ("app.py", "BANG", ":material/hub:")
    DISCOVER = ("pages/1_Discover.py", "Discover", ":material/search:")
    TEST = ("pages/8_Test_my_graph.py", "Test my graph", ":material/fact_check:")
    COMPARE = ("pages/4_Compare.py", "Compare", ":material/compare_arrows:")
    DRAW = ("pages/2_Draw.py", "Draw", ":material/draw:")
    STEP_THROUGH = ("pages/3_Step_through.py", "Step through", ":material/step:")
    STUDY = ("pages/6_Study.py", "Study", ":material/science:")
    ECOLOGY = ("pages/5_Ecology.py", "Ecology", ":material/grass:")
    TUNNEL = ("pages/7_Light_tunnel.py", "Light tunnel", ":material/flashlight_on:")

    def __init__(self, path: str, label: str, icon: str) -> None:
        self.path = path
        self.label = label
        self.icon = icon


USES = {Page.DISCOVER: "Analyse", Page.DRAW: "Learn", Page.ECOLOGY: "Case studies"}
"""The page with which each use begins."""
