"""The forest on a line under uniform lightning: in symbols, and exactly for a finite line."""

from nothot.line.finite import Exact, exact, is_equilibrium, runs
from nothot.line.symbolic import A, Analysis, N, c, derive, k

__all__ = ["A", "Analysis", "Exact", "N", "c", "derive", "exact", "is_equilibrium", "k", "runs"]
