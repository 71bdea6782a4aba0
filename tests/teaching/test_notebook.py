import pytest

from bang_core import InputError, MixedGraph, Walkthrough, discover
from bang_core.teaching.replay.run import lesson_replay


def test_a_walkthrough_holds_its_stops_and_names_stay_text():
    lesson = lesson_replay("pruning")
    names = {"algae": "<script>x</script>"}
    frame = lesson.frame.rename(columns=names)
    walk = Walkthrough(discover(frame, refine=False), frame, truth=lesson.truth.renamed(names))
    html = walk._repr_html_()
    assert html.count("<section>") == html.count('type="radio"') > 4
    assert html.count(" checked") == 1
    assert "<script" not in html
    assert "&lt;script&gt;x" in html
    assert walk[-1].headline.startswith("The result: 2 direct effects")
    assert walk[1]._repr_html_().count("<section>") == 1


def test_bad_arguments_are_named():
    lesson = lesson_replay("pruning")
    for make, words in [
        (lambda: Walkthrough(lesson.truth), "result"),
        (lambda: Walkthrough(lesson.result, lesson.frame[:50]), "not the data"),
        (lambda: Walkthrough(lesson.result, truth=MixedGraph("ab")), "nutrients"),
        (lambda: Walkthrough.lesson("nothing"), "pruning"),
        (lambda: Walkthrough.lesson("pruning")[99], "0 .the start. to 17"),
    ]:
        with pytest.raises(InputError, match=words):
            make()
