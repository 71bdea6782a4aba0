"""The dashboard's pages. Their file names fix their URLs."""

from enum import Enum


class Page(Enum):
    HOME = ("app.py", "BANG", ":material/hub:")
    DISCOVER = ("pages/1_Discover.py", "Discover", ":material/search:")
    DRAW = ("pages/2_Draw.py", "Draw", ":material/draw:")
    STEP_THROUGH = ("pages/3_Step_through.py", "Step through", ":material/step:")
    COMPARE = ("pages/4_Compare.py", "Compare", ":material/compare_arrows:")
    ECOLOGY = ("pages/5_Ecology.py", "Ecology", ":material/grass:")
    TUNNEL = ("pages/7_Light_tunnel.py", "Light tunnel", ":material/flashlight_on:")
    STUDY = ("pages/6_Study.py", "Study", ":material/science:")

    def __init__(self, path: str, label: str, icon: str) -> None:
        self.path = path
        self.label = label
        self.icon = icon
