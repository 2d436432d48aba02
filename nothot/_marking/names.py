"""What a cell's code says, without running it."""

import ast
import re
import symtable
import warnings

_MAGICS = re.compile(r"(?m)^([ \t]*)[%!](?=[%a-zA-Z]).*")


def statements(text: str) -> list[ast.stmt]:
    """The top-level statements, without IPython's own. None if the code does not parse."""
    for attempt in text, _MAGICS.sub(r"\1pass", text):
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(attempt).body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
    return []


def of(code: list[ast.stmt]) -> tuple[set[str], set[str]]:
    """The global names that the code sets, and those that it needs from elsewhere."""
    try:
        with warnings.catch_warnings(action="ignore"):
            scopes = [symtable.symtable("\n".join(map(ast.unparse, code)), "cell", "exec")]
    except (SyntaxError, RecursionError):
        return set(), set()
    sets = {s.get_name() for s in scopes[0].get_symbols() if s.is_assigned() or s.is_imported()}
    for scope in scopes:
        scopes += scope.get_children()
    symbols = [symbol for scope in scopes for symbol in scope.get_symbols()]
    return sets, {s.get_name() for s in symbols if s.is_global() and s.is_referenced()} - sets


def set_by(text: str) -> set[str]:
    return of(statements(text))[0]


def functions(text: str) -> set[str]:
    """The functions that a cell defines, even if the cell does not parse."""
    return {a or b for a, b in re.findall(r"(?m)^(?:def (\w+)\(|(\w+) *= *lambda\b)", text)}
