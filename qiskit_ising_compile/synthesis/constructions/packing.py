"""Hadamard packing: many disjoint parts of a graph at the strength of one.

Each part shares one column of a Hadamard matrix, whose h rows are played at 1/h each. Ions of one
part then couple at 1 and, as the columns are orthogonal, all others at 0. A *layer* is a set
of parts that share no ion. It lists pairs: the centre of a part, and one of its other ions, a leaf.

An edge colouring has at most Δ + 1 matchings, and each is a layer. So an unweighted graph of
largest degree Δ has L1 ≤ Δ + 1, with no negative strength.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import rustworkx as rx

from ...basics import MAX_IONS, Mask
from ..model import Budget, Findings, Problem, Pulses
from ..model.grid import common_unit, digits_of
from ..model.pulses import Integers, check_num_signs, combined, constant
from .edge_basis import edge_pulses
from .hadamard import orthogonal_columns

_METHOD = "Hadamard packing"
_MOST_MEAN_DEGREE = 24
_MOST_LEVELS_FOR_CLIQUES = 31
# Few stars at a time take few pulses, and many take little strength.
_STARS_AT_ONCE = (MAX_IONS, 15, 7, 3)
_ROUNDED_LEVELS = (2**4 - 1, 2**10 - 1)
Layer = list[tuple[int, int]]


def clique_packing(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """Small integer weights at any density, with no negative strength."""
    if step := _coarse_unit(problem):
        places = enumerate(digits_of(np.rint(problem.matrix / step).astype(np.int64), 2))
        parts = [_packed(d << place, _clique_layers(d), False, budget) for place, d in places]
        yield combined(parts, _METHOD).scaled(step)


def edge_packing(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """Any weights on a sparse graph, by matchings or, with signed strengths, forests of stars."""
    matrix, largest = problem.matrix, np.abs(problem.matrix).max()
    layouts = [(list(_matchings(matrix != 0)), False)]
    if problem.signed:
        layouts += [(list(_star_forests(matrix != 0, most)), True) for most in _STARS_AT_ONCE]
    if exact := common_unit(problem.targets):
        steps = [exact]
    elif problem.signed:
        steps = [largest / levels for levels in _ROUNDED_LEVELS]
    else:
        steps = [1.9 * max(problem.least_slack, problem.precision * largest)]
    for step in steps:
        integers = np.rint(matrix / step).astype(np.int64)
        rest = [edge_pulses(matrix - step * integers)] if problem.signed and not exact else []
        for layers, as_stars in layouts:
            packed = _packed(integers, layers, as_stars, budget)
            yield combined([packed.scaled(step), *rest], _METHOD)


def equal_parts(problem: Problem, known: Findings, budget: Budget) -> Iterator[Pulses]:
    """Disjoint cliques or a complete multipartite graph, in about a pulse for each part.

    With twins merged, each part is one ion. One unflipped pulse adds the coupling between parts.
    """
    between = problem.matrix[0, 1]
    if problem.total is not None and (problem.matrix[problem.fixed] == between).all():
        rows = orthogonal_columns(problem.num_ions)
        within = Pulses(rows, np.full(len(rows), (problem.total - between) / len(rows)), _METHOD)
        yield combined([constant(problem.num_ions, between), within], _METHOD)


def is_sparse(problem: Problem) -> bool:
    return 2 * problem.num_edges <= _MOST_MEAN_DEGREE * problem.num_ions


def no_packing(problem: Problem) -> bool:
    """None of a sane length: with positive strengths, unrelated weights take 37 binary digits."""
    is_fit = is_sparse(problem) and (problem.signed or problem.grid or problem.num_ions <= 25)
    return not (is_fit or _coarse_unit(problem))


def _coarse_unit(problem: Problem) -> float | None:
    unit = common_unit(sizes := np.abs(problem.targets), most_levels=_MOST_LEVELS_FOR_CLIQUES)
    return unit if unit and round(sizes.max() / unit) <= _MOST_LEVELS_FOR_CLIQUES else None


def _packed(integers: Integers, layers: Iterable[Layer], as_stars: bool, budget: Budget) -> Pulses:
    """Each layer, one binary digit of its weights at a time."""
    size = len(integers)
    parts, num_pulses = [constant(size, 0)], 0
    for layer in layers:
        budget.check_time()
        centres, leaves = np.array(layer).T
        for place, digit in enumerate(digits_of(integers[centres, leaves], 2)):
            if not (used := digit != 0).any():
                continue
            # A leaf shares its centre's column. Among stars, idle ions can all share one more.
            owner = np.full(size, -1) if as_stars else np.arange(size)
            owner[centres[used]] = owner[leaves[used]] = centres[used]
            owners, column = np.unique(owner, return_inverse=True)
            rows = orthogonal_columns(len(owners))[:, column]
            rows[:, leaves[used]] *= digit[used].astype(np.int8)
            strengths = np.ones(len(rows))
            if as_stars:
                # Subtracting the same rows with the leaves flipped uncouples leaf from leaf.
                flipped = rows.copy()
                flipped[:, leaves[used]] *= -1
                rows, strengths = np.vstack([rows, flipped]), np.append(strengths, -strengths)
            check_num_signs(num_pulses := num_pulses + len(rows), size)
            parts.append(Pulses(rows, strengths * 2**place / len(rows), _METHOD))
    return combined(parts, _METHOD)


def _matchings(adjacent: Mask) -> Iterator[Layer]:
    """At most Δ + 1 layers of single edges."""
    graph = rx.PyGraph.from_adjacency_matrix(adjacent.astype(float))
    edges, colours = graph.edge_list(), sorted(rx.graph_misra_gries_edge_color(graph).items())
    for wanted in {colour for _, colour in colours}:
        yield [edges[edge] for edge, colour in colours if colour == wanted]


def _star_forests(adjacent: Mask, most_stars: int) -> Iterator[Layer]:
    """Each layer is filled with the largest stars that still fit."""
    left, degrees = adjacent.copy(), adjacent.sum(axis=1)
    while degrees.any():
        layer: Layer = []
        room = degrees.copy()  # For each ion outside the layer, its edges to other such ions.
        for _ in range(most_stars):
            if room[centre := int(room.argmax())] <= 0:
                break
            leaves = np.flatnonzero(left[centre] & (room > 0))
            layer += [(centre, leaf) for leaf in leaves.tolist()]
            room -= left[[centre, *leaves]].sum(axis=0)
            room[leaves] = left[centre, leaves] = left[leaves, centre] = room[centre] = 0
        degrees -= np.bincount(np.ravel(layer), minlength=len(left))
        yield layer


def _clique_layers(matrix: Integers) -> Iterator[Layer]:
    """For weights in {−1, 0, 1}: cliques in which ``a_ij = a_ci a_cj``, where c is the centre."""
    left = matrix.astype(np.int8)
    while (degrees := np.count_nonzero(left, axis=1)).any():
        centres = np.full(len(left), -1)
        for centre in np.argsort(-degrees, kind="stable"):
            if centres[centre] < 0:
                centres[centre] = centre
                candidates = left[centre] * (centres < 0)
                while candidates.any():
                    leaf = (degrees * np.abs(candidates)).argmax()
                    centres[leaf] = centre
                    candidates *= candidates == left[centre, leaf] * left[leaf]
        left[centres[:, None] == centres] = 0
        yield [(centre, leaf) for leaf, centre in enumerate(centres) if centre != leaf]
