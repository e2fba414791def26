"""The deck gets the numbers that the table shows."""

import pytest

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.source import Source


def render(folder, text, n):
    (folder / "deck.j2").write_text(text)
    return Source(folder / "deck.j2").render({"n": n})[0]


@pytest.mark.parametrize("n", [0.3 / 0.1, 3.0000000000000004, 3.0])
@pytest.mark.parametrize(
    "three",
    [
        "n | int", "floor(n)", "ceil(n)", "range(n) | length", "'%d' % n", "'%d' | format(n)",
        "n | round(0, 'floor') | int", "n | round(0, 'ceil') | int", "(n // 1) | int", "3 + ceil(n % 1)",
        "3 if n == 3 else 0", "3 if n is odd else 0", "[n] | map('int') | first",
    ],
)  # fmt: skip
def test_a_number_that_the_table_shows_as_three_is_three(tmp_path, three, n):
    deck = render(tmp_path, "{{ " + three + " }}", n)
    assert (deck.text, deck.notes) == ("3\n", ())


@pytest.mark.parametrize(("n", "cause"), [(2.5, "would cut it to 2"), ("two", "is not a number")])
def test_a_parameter_that_is_not_whole_is_not_cut(tmp_path, n, cause):
    with pytest.raises(SolveError, match=cause):
        render(tmp_path, "{{ n | int }}", n)


@pytest.mark.parametrize("changed", ["(n * 2) | int", "'%.1f' % n", "'{:.1f}'.format(n)", "'%f' % (n / 1e9)"])
def test_a_changed_number_gives_a_note(tmp_path, changed):
    assert len(render(tmp_path, "{{ " + changed + " }}", 1.26).notes) == 1


def test_a_rounded_case_does_not_share_the_message_of_an_exact_one(tmp_path):
    exact, rounded = (render(tmp_path, "{{ '%.1f' % n }}", n) for n in (1.3, 1.26))
    assert exact.text == rounded.text
    assert exact.digest() != rounded.digest()
