"""The headline that the solvers' benchmark draws from its measurements."""

from benchmarks.solvers import Attempt, summary


def proof(solver, seconds):
    return Attempt(solver, 30, [(seconds / 2, 12, 3), (seconds, 10, 10)])


def test_each_case_is_judged_against_its_own_best_rival():
    results = [[proof("auto", 1), proof("a", 2), proof("b", 20)], [proof("auto", 1), proof("a", 25), proof("b", 8)]]
    assert "it is 4.0 times as fast as the best rival on each case (geometric mean), and 2.0" in summary(results)[2]


def test_a_rival_without_a_proof_counts_for_only_the_time_that_it_had():
    results = [
        [proof("auto", 1), Attempt("a", 5, [(5.2, 11, 4)]), Attempt("b", 5, [])],
        [Attempt("auto", 30, [(30, 10, 9)]), Attempt("a", 30, [(30, 9.5, 2)]), Attempt("b", 30, [(30, 1e20, 0)])],
    ]
    ours, theirs, speed, unproved = summary(results)
    assert (ours, theirs) == ("auto proved 1 of 2.", "Some rival proved 0.") and "at least 5.0 times" in speed
    assert "every rival's on 0 and dearer than the best on 1, and its gap is the smallest on 1" in unproved
