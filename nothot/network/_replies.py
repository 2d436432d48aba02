"""An owner's best response on a network: exact for a small territory, searched for a large one.

Nodes are numbered from 0, and a forest is a set. All worths are whole numbers of a small unit, so
that a tie is exactly a tie.
"""

import functools
import random

import numpy as np

from nothot._running.control import checkpoint
from nothot.game import TOLERANCE
from nothot.network.game import Game

#: A cluster: a bit for each of its parts, their lightning, and the owner's trees in it.
_Group = tuple[int, int, list[int]]


class Replies:
    def __init__(self, game: Game) -> None:
        self.near = game._near
        # Small numbers are quicker. They are exact for even lightning and a price in hundredths.
        parts = np.array([game.lightning, 1 - game.price]) * 100 * game.cells
        is_whole = (np.abs(parts - parts.round()) <= 1e-15 * np.abs(parts)).all()
        unit = 100 * game.cells if is_whole else 2**64
        self.mass = [round(each * unit) for each in game.lightning.tolist()]
        self.worth = [round((1 - each) * unit) for each in game.price.tolist()]
        self.tie = int(TOLERANCE * unit)  #: A gain must be above this.

    def _outside(self, others: set[int], territory: list[int]) -> tuple[dict[int, int], list[int]]:
        """Number the clusters that touch the territory.

        Returns the number for each tree beside the territory, and the lightning of each cluster.
        """
        near, unseen, number, masses = self.near, others.copy(), dict[int, int](), list[int]()
        beside = [other for node in territory for other in near[node] if other in others]
        for start in beside:
            if start in unseen:
                unseen.remove(start)
                cluster = [start]
                for node in cluster:  # The list grows while we read it.
                    for other in near[node]:
                        if other in unseen:
                            unseen.remove(other)
                            cluster.append(other)
                for each in beside:
                    if each not in unseen:
                        number.setdefault(each, len(masses))
                masses.append(sum(map(self.mass.__getitem__, cluster)))
        return number, masses

    def exact(self, trees: set[int], territory: list[int]) -> set[int]:
        """Branch and bound: drop a half-made planting that cannot beat the best so far.

        A new tree never helps another, and is worth no more than as the owner's only one.
        """
        near, mass, worth = self.near, self.mass, self.worth
        territory = sorted(territory, key=lambda node: -len(near[node]))  # Big choices first.
        others = trees.difference(territory)
        number, masses = self._outside(others, territory)
        bit = {node: 1 << (len(masses) + place) for place, node in enumerate(territory)}
        touched = {node: {number[k] for k in near[node] if k in number} for node in territory}
        outside = {node: sum(1 << each for each in touched[node]) for node in territory}
        reach = {n: outside[n] + sum(bit.get(k, 0) for k in near[n]) for n in territory}
        hopes = [0]
        for node in territory[::-1]:
            alone = worth[node] - mass[node] - sum(masses[each] for each in touched[node])
            hopes.insert(0, hopes[0] + max(alone, 0))

        def plant(groups: list[_Group], node: int) -> list[_Group]:
            parts, risk, mine, apart = 0, mass[node], [node], []
            for group in groups:
                if group[0] & reach[node]:
                    parts, risk, mine = parts | group[0], risk + group[1], mine + group[2]
                else:
                    apart.append(group)
            for each in touched[node]:
                risk += 0 if parts >> each & 1 else masses[each]
            return [*apart, (parts | outside[node] | bit[node], risk, mine)]

        def risked(groups: list[_Group]) -> int:
            return sum([risk * len(mine) for _, risk, mine in groups])

        standing = [node for node in territory if node in trees]
        best = before = functools.reduce(plant, standing, list[_Group]())
        record = sum(worth[node] for node in standing) - risked(best)

        def decide(step: int, groups: list[_Group], income: int, score: int) -> None:
            nonlocal best, record
            if score + hopes[step] <= record + self.tie:
                return
            if step == len(territory):
                best, record = groups, score
            else:
                more, total = plant(groups, territory[step]), income + worth[territory[step]]
                decide(step + 1, more, total, total - risked(more))
                decide(step + 1, groups, income, score)

        decide(0, [], 0, 0)
        return trees if best is before else others.union(*(mine for _, _, mine in best))

    def felling_gains(self, trees: set[int], mine: set[int], start: int) -> dict[int, int]:
        """The owner's gain from felling `start`, or any node of theirs that splits its cluster.

        Walk as deep as possible, and number the nodes as they come. A branch with no link to a
        number below its root's hangs by that root alone.
        """
        near, mass, number = self.near, self.mass, {start: 0}
        pieces: dict[int, list[tuple[int, int]]] = {start: []}
        # The walk's present node, the earliest link of its branch, its lightning, and own trees.
        node, ahead, earliest, risk, own = start, iter(near[start]), 0, mass[start], 1
        path = []
        while True:
            for other in ahead:
                if other in number:
                    if number[other] < earliest:
                        earliest = number[other]
                elif other in trees:
                    path.append((node, ahead, earliest, risk, own))
                    number[other] = earliest = len(number)
                    node, ahead, risk, own = other, iter(near[other]), mass[other], other in mine
                    break
            else:
                if not path:
                    break
                link, branch, branch_own = earliest, risk, own
                node, ahead, earliest, risk, own = path.pop()
                risk, own = risk + branch, own + branch_own
                if link < earliest:
                    earliest = link
                elif node in mine and link >= number[node]:
                    pieces.setdefault(node, []).append((branch, branch_own))
        gains = {}
        for node, cut_off in pieces.items():
            rest, rest_own, after = risk - mass[node], own - 1, 0
            for branch, branch_own in cut_off:
                rest, rest_own = rest - branch, rest_own - branch_own
                after += branch * branch_own
            gains[node] = risk * own - after - rest * rest_own - self.worth[node]
        return gains

    def search(
        self, trees: set[int], territory: list[int], rng: random.Random, effort: float = 1.0
    ) -> set[int]:
        """Annealing: plant over one break, and put it where it now serves best, if anywhere.

        Returns the best forest that the owner comes across, which may be the one they began with.
        """
        best, trees, mine = trees, set(trees), set(territory)
        breaks = [node for node in rng.sample(territory, len(mine)) if node not in trees]
        steps = max(round(effort * (len(breaks) + len(territory))), 1)
        gain, record, full = 0, 0, max(0, *(self.worth[node] for node in territory))
        for left in range(steps, 0, -1):
            checkpoint()
            is_move = breaks and rng.random() < 0.85
            start = breaks.pop(0) if is_move else rng.choice(territory)
            if not is_move and start not in trees:
                continue
            trees.add(start)
            gains = self.felling_gains(trees, mine, start)
            gain -= gains[start] if is_move else 0  # Planting undoes a felling.
            gains[-1] = 0  # The choice to fell nothing.
            noise = full * left // (2 * steps)  # It starts at half of a safe tree's worth.
            chosen = max(gains, key=lambda each: gains[each] + int(noise * rng.random()))
            if chosen >= 0:
                trees.remove(chosen)
                breaks.append(chosen)
                gain += gains[chosen]
            if gain > record + self.tie:
                best, record = set(trees), gain
        return best
