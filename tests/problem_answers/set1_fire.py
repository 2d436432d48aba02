"""Right and wrong answers to set 1, as whole cells."""

from answer_cells import edit, references, returning

BURN, CROSS, THRESHOLD, YIELD, THRESHOLDS, YIELDS = references("set1_fire").values()

ALL_AT_ONCE = """
def burn_times(forest, sparks):
    times, front, step = -np.ones(forest.shape, int), forest & sparks, 0
    while front.any():
        times[front], step, wide = step, step + 1, np.pad(front, 1)
        near = wide[2:, 1:-1] | wide[:-2, 1:-1] | wide[1:-1, 2:] | wide[1:-1, :-2]
        front = near & forest & (times < 0)
    return times
"""
DEPTH_FIRST = """
def burn_times(forest, sparks):
    times = np.full(forest.shape, -1)
    def burn(r, c, step):
        inside = 0 <= r < forest.shape[0] and 0 <= c < forest.shape[1]
        if inside and forest[r, c] and (times[r, c] < 0 or step < times[r, c]):
            times[r, c] = step
            for dr, dc in (0, 1), (1, 0), (0, -1), (-1, 0):
                burn(r + dr, c + dc, step + 1)
    for r, c in zip(*np.nonzero(sparks)):
        burn(r, c, 0)
    return times
"""
# Its helper has a name that the hidden tests might have wanted.
FRONT_BY_FRONT = """
def _times(unburnt, front, step):
    if not front:
        return {}
    near = {(r + a, c + b) for r, c in front for a, b in [(0, 1), (1, 0), (0, -1), (-1, 0)]}
    unburnt = unburnt - front
    return dict.fromkeys(front, step) | _times(unburnt, near & unburnt, step + 1)

def burn_times(forest, sparks):
    trees = {cell for cell in np.ndindex(forest.shape) if forest[cell]}
    times = _times(trees, {cell for cell in trees if sparks[cell]}, 0)
    return [[times.get((r, c), -1) for c in range(len(forest[0]))] for r in range(len(forest))]
"""
MASKED = """
def crossing_time(forest):
    last = burn_times(forest, np.indices(forest.shape)[1] == 0)[:, -1]
    return last[last >= 0].min() if last.max() >= 0 else -1
"""
IN_TURN = """
def threshold(tickets):
    return next(t for t in sorted(tickets.ravel().tolist()) if crossing_time(tickets <= t) != -1)
"""
HALVING = """
def threshold(tickets, left=None):
    left = np.unique(tickets) if left is None else left
    half = len(left) // 2
    if not half:
        return left[0]
    crosses = crossing_time(tickets <= left[half - 1]) >= 0
    return threshold(tickets, left[:half] if crosses else left[half:])
"""
TREE_BY_TREE = """
def yield_after(forest, p, strikes):
    cells = np.arange(forest.size).reshape(forest.shape)
    risks = [p[burn_times(forest, cells == cell) >= 0].sum() for cell in cells[forest]]
    return sum((1 - risk) ** strikes for risk in risks)
"""
MEAN = "np.mean(found) / EVEN.size"
REMAINING = """
def yield_after(forest, p, strikes):
    remaining, total = forest.copy(), 0
    for i in range(forest.shape[0]):
        for j in range(forest.shape[1]):
            if remaining[i, j]:
                sparks = np.zeros(forest.shape, dtype=bool)
                sparks[i, j] = True
                cluster = burn_times(remaining, sparks) >= 0
                remaining[cluster] = False
                total += cluster.sum() * (1 - p[cluster].sum()) ** strikes
    return total
"""
SNAPPING = """
def threshold(tickets):
    low, high = 0, 1
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (low, middle) if crossing_time(tickets <= middle) >= 0 else (middle, high)
    return tickets[tickets <= high].max()
"""

RIGHT = {
    "burn_times": [ALL_AT_ONCE, DEPTH_FIRST, FRONT_BY_FRONT, returning(BURN, "x.astype(float)")],
    "crossing_time": [
        MASKED,
        returning(CROSS, "float(x)"),
        edit(CROSS, "sparks[:, 0] = True", "sparks[:, 0] = forest[:, 0]"),
    ],
    "threshold": [SNAPPING, IN_TURN, HALVING, returning(THRESHOLD, "round(x, 12)")],
    "yield_after": [
        REMAINING,
        TREE_BY_TREE,
        returning(YIELD, "round(x, 4)"),
        returning(YIELD, "np.float32(x)"),
        edit(YIELD, "(1 - p[cluster].sum())", "p[~cluster].astype(np.float32).sum()"),
    ],
    "thresholds": [
        "thresholds = {L: np.array(list(map(threshold, TICKETS[L]))) for L in (32, 16, 8)}",
        edit(THRESHOLDS, "threshold(tickets)", "float(threshold(tickets))"),
    ],
    "yields": [
        edit(YIELDS, MEAN, f"round({MEAN}, 2)"),
        edit(YIELDS, MEAN, f"round({MEAN}, 4)"),
        edit(YIELDS, MEAN, "np.float32(sum(found) / 5 / 1024)"),
        YIELDS + "yields = {k: np.array(curve) for k, curve in yields.items()}",
    ],
}
WRONG = {
    "burn_times": [
        edit(BURN, "(row - 1, column), ", ""),
        edit(BURN, "np.full(forest.shape, -1)", "np.full_like(forest, -1)"),
        edit(BURN, "(row, column + 1):", "(row, column + 1), (row + 1, column + 1):"),
        edit(BURN, "0 <= c < columns", "c < columns"),
        edit(BURN, "0 <= r < rows", "r < rows"),
        edit(BURN, "np.argwhere(forest & sparks)", "np.argwhere(sparks)"),
        edit(BURN, "while front:", "while step < rows + columns:"),
        edit(BURN, "while front:", "while step < 100:"),
        edit(DEPTH_FIRST, " or step < times[r, c]", ""),
    ],
    "crossing_time": [
        edit(CROSS, "min(arrivals, default=-1)", "[-1, *arrivals][-1]"),
        edit(CROSS, "min(arrivals", "max(arrivals"),
        edit(CROSS, "time >= 0", "time > 0"),
        edit(CROSS, " if time >= 0", ""),
        edit(CROSS, "sparks[:, 0] = True", "sparks[forest[:, 0].argmax(), 0] = True"),
        edit(CROSS, "if time >= 0", "if 0 <= time < 2 * sum(forest.shape)"),
    ],
    "threshold": [
        edit(THRESHOLD, "high = middle", "high = middle - 1"),
        edit(THRESHOLD, " >= 0", ""),
        edit(THRESHOLD, "tickets <= candidates", "tickets < candidates"),
        edit(THRESHOLD, ">= 0", "> 0"),
        returning(THRESHOLD, "round(x, 6)"),  # The task asks for the ticket exactly.
        "def threshold(tickets):\n    return tickets.max(axis=1).min()",
        edit(THRESHOLD, "if crossing_time(", "if 2 * sum(tickets.shape) > crossing_time("),
    ],
    "yield_after": [
        edit(REMAINING, "range(forest.shape[0])", "[0]"),
        edit(REMAINING, ">= 0", "> 0"),
        edit(YIELD, "p[cluster].sum()) ** strikes", "strikes * p[cluster].sum())"),
        edit(YIELD, "p[cluster].sum()) ** strikes", "p[cluster].sum() ** strikes)"),
        edit(YIELD, "p[cluster].sum()", "cluster.mean()"),
        edit(YIELD, "p[cluster].sum()", "cluster.sum() * p[row, column]"),
    ],
    "thresholds": [
        edit(THRESHOLDS, "threshold(tickets)", "threshold(grids[0])"),
        edit(THRESHOLDS, "threshold(tickets)", "threshold(tickets.T)"),
        edit(THRESHOLDS, "threshold(tickets)", "round(threshold(tickets), 3)"),
        THRESHOLDS + "thresholds[16].sort()",
    ],
    "yields": [
        edit(YIELDS, "[:5]", "[:1]"),
        edit(YIELDS, "[:5]", "[:4]"),
        edit(YIELDS, "[:5]", "[1:6]"),
        edit(YIELDS, "EVEN, k)", "EVEN, 1)"),
        edit(YIELDS, MEAN, "np.mean(found)"),
    ],
}
