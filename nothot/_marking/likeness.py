"""Find hand-ins whose answers are the set's own solutions, or are the same as another's.

Answers are compared as syntax trees, so names, comments and spacing make no difference. Short
right answers are often the same by chance, so a likeness must cover most problems, and be long.
"""

import ast
from collections import defaultdict
from itertools import combinations

from nothot._marking import names
from nothot._marking.reading import Cell, some

#: The fewest nodes that the same answers must have together. Ten lines have about this many.
NODES = 100
#: The fewest words of a written answer that count as a likeness.
WORDS = 20

Shapes = dict[str, tuple[str, int]]  #: Each answer's tree as text, and its number of nodes.


def _is_remark(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _shape(text: str) -> tuple[str, int]:
    """The code with the names that it sets itself numbered, and with no docstrings."""
    tree = ast.Module(names.statements(text), [])
    nodes, numbers = list(ast.walk(tree)), dict[str, str]()
    own = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    own |= {n.arg for n in nodes if isinstance(n, ast.arg)}
    own |= {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
    for node in nodes:
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [statement for statement in body if not _is_remark(statement)]
    for node in (nodes := list(ast.walk(tree))):
        for part in "id", "arg", "name":
            if (name := getattr(node, part, None)) in own:
                setattr(node, part, numbers.setdefault(name, str(len(numbers))))
    return ast.dump(tree), sum(isinstance(node, ast.expr | ast.stmt) for node in nodes)


def shapes(cells: list[Cell], handout: list[Cell]) -> Shapes:
    """The answers that are no longer blank."""
    blank = {_shape(cell.text)[0] for cell in handout if cell.marks.get("solution")}
    answers = [cell for cell in cells if cell.marks.get("solution") and cell.kind == "code"]
    found = {cell.grade_id: _shape(cell.text) for cell in answers}
    return {name: shape for name, shape in found.items() if shape[0] not in blank and shape[1]}


def _same(one: Shapes, other: Shapes) -> list[str]:
    same = [name for name in one if one[name] == other.get(name)]
    most = len(same) > max(1, min(len(one), len(other)) / 2)
    return same if most and sum(one[name][1] for name in same) >= NODES else []


def _passages(cells: list[Cell], given: str) -> set[str]:
    """The student's longer paragraphs."""
    found = (part for cell in cells if cell.kind != "code" for part in cell.text.split("\n\n"))
    passages = (" ".join(part.split()) for part in found if not part.lstrip().startswith("|"))
    return {each for each in passages if len(each.split()) >= WORDS and each not in given}


def doubts(
    hand_ins: dict[str, list[Cell]], source: list[Cell], handout: list[Cell]
) -> dict[str, list[str]]:
    """What to say of each student of one set. It states the likeness, and not its cause."""
    said, solutions = defaultdict[str, list[str]](list), shapes(source, handout)
    found, given = {}, " ".join(" ".join(cell.text for cell in handout).split())
    for student, cells in hand_ins.items():
        found[student] = shapes(cells, handout)
        if any("BEGIN SOLUTION" in cell.text for cell in cells):
            said[student].append("Holds the markers of the published solutions.")
        if same := _same(found[student], solutions):
            said[student].append(f"Has the published solutions to {some(same, 6)}.")
            del found[student]
    code, words = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    passages = {student: _passages(cells, given) for student, cells in hand_ins.items()}
    for pair in combinations(hand_ins, 2):
        same = _same(*(found.get(student, {}) for student in pair))
        shared = passages[pair[0]] & passages[pair[1]]
        for student, other in pair, pair[::-1]:
            code[student] += [f"{other} ({len(same)} problems)"] * bool(same)
            words[student] += [other] * bool(shared)
    for student in hand_ins:
        if code[student]:
            said[student].append(f"Has the same code as {some(code[student])}, names apart.")
        if words[student]:
            said[student].append(f"Has a paragraph word for word as {some(words[student])} has.")
    return said
