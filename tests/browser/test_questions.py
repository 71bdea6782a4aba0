import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.discover_page import GRAPH, choose, press, upload

GRASS = "*grass* cover"
TRUTH = {("rain", "->", GRASS), ("rain", "->", "voles"), (GRASS, "->", "voles"), ("owls", "<->", "voles")}
# One arrow is the wrong way round, and one name is spelled as other tools need.
HYPOTHESIS = """dag { winter [latent]; winter -> owls; winter -> voles
rain -> voles; grass_cover -> rain; grass_cover -> voles }"""


def open_table(dashboard):
    rain, winter, a, b, c = np.random.default_rng(0).gamma(2, size=(5, 2000)) - 2
    grass = rain + a
    columns = {"rain": rain, GRASS: grass, "voles": 2 * grass - 3 * rain + winter + b, "owls": winter + c}
    upload(dashboard.open("Discover"), "plots.csv", pd.DataFrame(columns).to_csv(index=False))
    return dashboard.page


def give_hypothesis(dashboard):
    file = {"name": "mine.txt", "mimeType": "text/plain", "buffer": HYPOTHESIS.encode()}
    dashboard.page.locator("input[type=file]").set_input_files(file)


def expect_the_effect_of_grass(answer):
    expect(answer).to_contain_text(
        re.compile(r"One unit more of \*grass\* cover raises voles by (1\.9|2\.0|2 )")
    )
    expect(answer).to_contain_text(re.compile("adjust for (owls and )?rain"))


def test_an_uploaded_table_answers_both_questions_for_a_given_graph_and_on_discover(dashboard):
    page = open_table(dashboard)
    dashboard.go_to("Test my graph")
    press(dashboard, "The columns")
    expect(page.get_by_text("It fits worse than the discovered graph")).to_be_visible()
    press(dashboard, "A file")
    give_hypothesis(dashboard)
    expect(page.get_by_text("The data contradict 1 pair")).to_be_visible()
    page.keyboard.press("Escape")
    press(dashboard, f"Reverse {GRASS} → rain")
    expect(page.get_by_text("Discovery finds this very graph")).to_be_visible()
    press(dashboard, "What if I change X?", role="radio")
    expect_the_effect_of_grass(page.locator(".st-key-own-effect-answer"))

    press(dashboard, "Test my graph", role="radio")
    press(dashboard, "Use as prior knowledge")
    assert dashboard.edges(GRAPH) == TRUTH
    expect(page.get_by_text("with prior knowledge").first).to_be_attached()
    press(dashboard, "What if I change X?", role="tab")
    answer = page.locator(".st-key-discover-effect-answer")
    expect_the_effect_of_grass(answer)
    assert dashboard.graph("discover-effect").locator(".label").all_text_contents() == ["confounds"] * 2
    expect(dashboard.graph("discover-effect").locator(".legend")).to_contain_text("firm direct effect")
    choose(dashboard, "what happens to", "owls")
    expect(answer).to_contain_text("perhaps not at all")
