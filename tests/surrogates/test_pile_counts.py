from types import SimpleNamespace

import pytest

import liquepile as lp
from liquepile.surrogates import pile_counts


@pytest.mark.parametrize(
    ("passing", "fewest"),
    [(range(31, 101), 31), ({12, *range(58, 101)}, 58), (range(98, 101), 98), ((), None)],
)
def test_the_search_finds_the_count_from_which_all_pass(case, monkeypatch, passing, fewest):
    def predict(case, _):
        if case.piles.count > 100:
            raise lp.InputError("they do not fit")
        return SimpleNamespace(verdict="passes" if case.piles.count in passing else "fails")

    monkeypatch.setattr(pile_counts, "predict", predict)
    search = pile_counts.CountSearch(case.override({"cap.width": 30}), lp.load_surrogate())
    for count in search.counts():
        search.attempt(count)
    assert search.fewest == fewest
    assert len(search.tried) < 22


@pytest.mark.parametrize(("confirmed", "passing_from", "fewest"), [("fails", 31, 50), ("passes", 70, 49)])
def test_the_search_agrees_with_the_3d_analysis(case, monkeypatch, confirmed, passing_from, fewest):
    def predict(case, _):
        return SimpleNamespace(verdict="passes" if case.piles.count >= passing_from else "fails")

    monkeypatch.setattr(pile_counts, "predict", predict)
    wide = case.override({"cap.width": 40})
    search = pile_counts.CountSearch(wide, lp.load_surrogate(), SimpleNamespace(verdict=confirmed))
    for count in search.counts():
        search.attempt(count)
    assert search.fewest == fewest
