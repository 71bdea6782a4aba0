import numpy as np
import pandas as pd

from bang_core import Knowledge, discover, estimate_effect


def test_a_trials_summary_gives_the_plain_difference_as_the_effect_command_does():
    random = np.random.default_rng(0)
    treated, (other, noise) = random.integers(2, size=600), random.exponential(size=(2, 600))
    frame = pd.DataFrame({"treated": treated, "other": other, "outcome": treated + 2 * other + noise})
    result = discover(frame, knowledge=Knowledge(assigned=["treated"]))
    assert result.graph.parents("outcome") == {"treated", "other"}
    (sentence,) = (each.sentence for each in result.experiment.value.leading if each.outcome == "outcome")
    assert sentence == estimate_effect(result, frame, "treated", "outcome").headline
    assert f"raises outcome by {frame.groupby('treated').outcome.mean().diff()[1]:#.3g} " in sentence
