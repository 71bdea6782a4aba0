from bang_core.reporting.plots.text import short_labels


def test_long_names_keep_the_part_in_which_they_differ():
    names = [f"Concentration of compound {number} in leaf tissue (mg/g)" for number in range(20)]
    labels = short_labels([*names, "a<b", "Height of the tallest plant (cm)"])
    assert labels[names[7]] == "…f compound 7 in leaf t…"
    assert labels["a<b"] == "a&lt;b"
    assert labels["Height of the tallest plant (cm)"] == "Height of t… plant (cm)"
    assert len(set(labels.values())) == 22


def test_names_that_no_excerpt_tells_apart_are_kept_whole():
    names = [f"{'x' * 20}{first}{'y' * 20}{second}{'z' * 20}" for first in "12" for second in "12"]
    assert list(short_labels(names).values()) == names
