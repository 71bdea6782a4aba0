from bang_core.simulation.studies.account import beside_account
from bang_core.simulation.studies.rows import RunKey, Scores, to_frame
from benchmarks import classes


def rows(successes, graphs="ancestral", sizes=(500, 2000), count=20):
    """Sparse graphs with gamma errors, of which each method gets the class of the first few."""
    measure = {"ancestral": "pag_match", "bow-free": "equal_fit"}[graphs]
    return [
        (
            RunKey(0, graphs, 6, 3, 3, "gamma", "mixed", n, number, method, 0.01),
            Scores(**{measure: int(number < right)}),
        )
        for method, right in successes.items()
        for n in sizes
        for number in range(count)
    ]


def test_the_verdict_follows_the_rows():
    frame = to_frame(
        rows({"greedy-bap": 15, "paper-el": 5, "fci-plus": 14})
        + rows({"greedy-bap": 2, "paper-el": 18, "refined": 19}, "bow-free")
    )
    assert beside_account(frame).to_numpy().tolist() == [
        ["ancestral", "Sparse: Greedy BAP Search beats BANG", "75% against 25%", "agrees"],
        ["ancestral", "Sparse: Greedy BAP Search beats FCI+", "75% against 70%", "unclear"],
        ["bow-free", "Sparse: Greedy BAP Search beats BANG", "10% against 90%", "disagrees"],
    ]
    text = classes.describe(frame)
    assert "| 75% against 25%: agrees | 10% against 90%: disagrees |" in text
    assert "the class in 95% of the bow-free runs." in text


def test_only_shared_sample_sizes_count_and_a_few_graphs_say_nothing():
    frame = to_frame(rows({"greedy-bap": 10, "paper-el": 10}) + rows({"paper-el": 20}, sizes=(9000,)))
    assert beside_account(frame)["Here"].tolist() == ["50% against 50%"]
    assert beside_account(to_frame(rows({"greedy-bap": 5, "paper-el": 0}, count=5))).empty
