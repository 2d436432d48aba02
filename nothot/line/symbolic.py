"""The paper's approximation: equal runs of k trees, one empty cell apart, with k continuous."""

import functools
from dataclasses import dataclass, fields

import sympy as sp

from nothot import _checks

#: The number of cells, the length of a run, and A = N(1 − c).
N, k, A = sp.symbols("N k A", positive=True)
#: The cost of a tree.
c = sp.Symbol("c", nonnegative=True)


@dataclass(frozen=True)
class Analysis:
    """The results of `derive`, as sympy expressions in k and A = N(1 − c).

    Attributes
    ----------
    density, welfare
        ρ(k) and W(k).
    slope, curvature
        W′(k) and W″(k).
    is_concave : bool
        Whether sympy proves that W″ is negative.
    best_run, best_density, best_welfare
        k*, ρ(k*) and W(k*).
    longest_run
        With one owner a cell, no run of an equilibrium is longer.
    shortest_run
        The longer of the two runs beside a gap of one cell is at least this long.
    shortest_run_beside_wide_gap
        Both runs beside a gap of two cells are at least this long.
    longest_gap
        No gap of an equilibrium is longer, given A > 1.
    best_equilibrium_welfare, worst_equilibrium_welfare
        W at `shortest_run` and at `longest_run`.
    price_of_stability, price_of_anarchy
        W(k*) over each of those two, for a long line.
    denser_than_optimum : sympy.Set
        The values of A at which even the best equilibrium is denser than the optimum.
    """

    density: sp.Expr
    welfare: sp.Expr
    slope: sp.Expr
    curvature: sp.Expr
    is_concave: bool
    best_run: sp.Expr
    best_density: sp.Expr
    best_welfare: sp.Expr
    longest_run: sp.Expr
    shortest_run: sp.Expr
    shortest_run_beside_wide_gap: sp.Expr
    longest_gap: sp.Expr
    best_equilibrium_welfare: sp.Expr
    worst_equilibrium_welfare: sp.Expr
    price_of_stability: sp.Expr
    price_of_anarchy: sp.Expr
    denser_than_optimum: sp.Set

    def at(self, cells: int, cost: float = 0.0) -> dict[str, float]:
        """Return the value, for one line, of each result that depends on A alone."""
        cells = _checks.integer("cells", cells, 1, 10**15, example=100)
        scale = cells * (1 - _checks.number("cost", cost, 0, 1, example=0.25))
        results = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            name: float(result.subs(A, scale))
            for name, result in results.items()
            if isinstance(result, sp.Expr) and result.free_symbols <= {A}
        }


def _tree_worth(run: sp.Expr) -> sp.Expr:
    """A tree's chance of survival less its cost, in a run of this length."""
    return (1 - run / N - c).subs(c, 1 - A / N)


def _break_even(run: sp.Expr) -> sp.Expr:
    """The k at which a tree in a run of this length is worth nothing."""
    (root,) = sp.solve(_tree_worth(run), k)
    return sp.factor(root)


@functools.cache
def derive() -> Analysis:
    """Derive the 1-D analysis from the worth of one tree.

    Examples
    --------
    >>> line = derive()
    >>> line.best_run, line.price_of_stability, line.denser_than_optimum
    (sqrt(A + 1) - 1, 2, Interval.open(3, oo))
    >>> line.at(cells=99)["best_welfare"]
    81.0
    """
    density = k / (k + 1)
    welfare = sp.simplify(N * density * _tree_worth(k))
    slope, curvature = (sp.factor(welfare.diff(k, order)) for order in (1, 2))
    (best_run,) = [root for root in sp.solve(slope, k) if not root.is_negative]
    (scale_at_best,) = sp.solve(slope, A)  # Putting this in first keeps the roots out of W.
    best_welfare = sp.simplify(welfare.subs(A, scale_at_best)).subs(k, best_run)

    longest = _break_even(k)  # Beyond it, an owner would fell their tree.
    shortest = _break_even(2 * k + 1)  # Below it, the owner of a gap would join two runs.
    # A cell with both neighbours empty would be planted, and a gap has that many such cells:
    lone_cells = k - 2
    (longest_gap,) = sp.solve(lone_cells, k)
    best_equilibrium = sp.factor(welfare.subs(k, shortest))
    margin = sp.Symbol("margin", positive=True)
    nearly_worst = best_welfare / welfare.subs(k, longest * (1 - margin))
    extra_density = sp.simplify(density.subs(k, shortest) - density.subs(k, best_run))
    return Analysis(
        density=density,
        welfare=welfare,
        slope=slope,
        curvature=curvature,
        is_concave=bool(curvature.is_negative),
        best_run=best_run,
        best_density=density.subs(k, best_run),
        best_welfare=best_welfare,
        longest_run=longest,
        shortest_run=shortest,
        shortest_run_beside_wide_gap=_break_even(k + 1),
        longest_gap=longest_gap,
        best_equilibrium_welfare=best_equilibrium,
        worst_equilibrium_welfare=welfare.subs(k, longest),
        price_of_stability=sp.limit(best_welfare / best_equilibrium, A, sp.oo),
        price_of_anarchy=sp.limit(sp.limit(nearly_worst, A, sp.oo), margin, 0),
        denser_than_optimum=sp.solve_univariate_inequality(
            extra_density > 0, A, relational=False, domain=sp.Interval.open(0, sp.oo)
        ),
    )
