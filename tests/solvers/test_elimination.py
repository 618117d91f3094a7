"""The Laplacian solver, and the vectors that it works on."""

import networkx as nx
import numpy as np
import pytest

from faircut.solvers.flow.pivots.laplacian import Laplacian
from faircut.solvers.kernels import elimination, jit
from faircut.solvers.kernels.graph import HALT, WORK
from faircut.solvers.kernels.vectors import WIDTH, every, exceeds, larger, put, row, smaller, table, total
from faircut.solvers.shared.meter import new_meter


def system(seed, size, links):
    """A Laplacian with its factor, and the same as a matrix in the order of elimination. The last vertex is ground."""
    random, graph = np.random.default_rng(seed), nx.gnm_random_graph(size + 1, links, seed)
    weights, ground = random.lognormal(0, 2, links), random.uniform(0.01, 0.1, size)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    laplacian = Laplacian.of(*np.array(graph.edges).T, ground, new_meter())
    order, matrix = np.argsort(laplacian.place), nx.laplacian_matrix(graph).toarray()[:-1, :-1] + np.diag(ground)
    return laplacian.factor(weights, new_meter()), matrix[order][:, order]


def inverse_by(factor):
    columns = np.eye(len(factor.give))
    for column in columns:
        elimination.solve(factor, column)
    return columns


@pytest.mark.parametrize("seed", range(6))
def test_solving_inverts_the_laplacian(seed):
    factor, matrix = system(seed, 60, 30 * (seed + 1))
    assert inverse_by(factor) == pytest.approx(np.linalg.inv(matrix), rel=1e-7, abs=1e-9)
    loads = table(60)
    loads[:] = np.eye(60, WIDTH)
    elimination.solve_vectors(factor, loads)
    assert loads == pytest.approx(np.linalg.inv(matrix)[:, :WIDTH], rel=1e-4, abs=1e-6)


def test_a_graph_that_would_fill_in_gets_a_small_factor_that_is_never_softer(monkeypatch):
    monkeypatch.setattr(elimination, "_FREE_ENTRIES", 0)
    monkeypatch.setattr(elimination, "_ENTRIES_AN_ARC", 1)
    monkeypatch.setattr(elimination._eliminate, "_dispatcher", elimination._eliminate.__wrapped__)
    monkeypatch.setattr(elimination.arrange, "_dispatcher", elimination.arrange.__wrapped__)
    factor, matrix = system(0, 150, 500)
    ratios = np.linalg.eigvals(inverse_by(factor) @ matrix).real
    assert len(factor.later) <= 1000 and 0 < ratios.min() < 0.9 and ratios.max() <= 1 + 1e-9


def test_hubs_are_left_for_last_at_no_more_work_than_their_links():
    size, meter = 9000, new_meter()
    ring = np.arange(2, size)
    tails, heads = np.concatenate([ring % 2, ring[:-1]]), np.concatenate([ring, ring[1:]])
    laplacian = Laplacian.of(tails, heads, np.ones(size), meter)
    assert meter[WORK] < 100 * size and not np.diff(laplacian.first)[laplacian.place[:2]].any()
    loads = np.ones(size)
    elimination.solve(laplacian.factor(np.ones(len(tails)), meter), loads)
    assert (loads > 0).all() and 0.1 < loads.mean() <= 1


def test_a_halt_ends_the_elimination():
    meter = new_meter()
    meter[HALT] = 1
    assert not len(Laplacian.of(np.arange(9), np.arange(1, 10), np.ones(10), meter).later)


def mixed(vectors):
    one, other = row(vectors, 0), row(vectors, 1)
    put(vectors, 2, larger(one, other) * every(0.1) - smaller(one, other) * other + exceeds(one, other))
    return total(row(vectors, 2))


def test_vectors_give_the_same_bits_as_machine_code():
    plain = np.random.default_rng(0).normal(size=(3, WIDTH)).astype(np.float32)
    compiled = plain.copy()
    assert jit.kernel(mixed)(compiled) == mixed(plain) and (compiled == plain).all()
