"""Runs inside a student's kernel, and keeps the set's own cells apart from the student's names.

The given cells and the tests have a namespace of their own. They take only the answers from the
student's, and give it what their visible code sets, as they would on the student's machine.
"""

import ast
import linecache
import os
import sys
from collections.abc import Iterator
from typing import Any

from nothot._marking import names

_given: dict[str, Any] = {"__name__": "__main__"}
_shell: Any = None


class SelfCheckFailed(Exception):
    """Code that the student can see has failed, so they may read the whole message."""


class HiddenTestFailed(Exception):
    """Its message is for the lecturer."""


def load_ipython_extension(shell: Any) -> None:
    global _shell
    _shell, home = shell, os.getcwd()
    _given["get_ipython"] = lambda: shell
    sys.path.append(home)  # Last, so that a student's file replaces no library of the tests.
    shell.InteractiveTB.set_mode("Plain")
    # The student's machine may draw in a window. Here every figure goes into the notebook.
    shell.register_magic_function(lambda line: None, magic_name="matplotlib")

    def no_input(*_: Any) -> str:
        # The kernel's own error is a NotImplementedError, which would pass for a blank answer.
        raise EOFError("input() waits for typing, and nobody types while marking")

    shell.kernel.raw_input = no_input

    def come_home(*_: Any) -> None:
        try:
            os.getcwd()
        except OSError:  # The student's code has removed its own folder.
            os.makedirs(home, exist_ok=True)
            os.chdir(home)

    shell.events.register("pre_run_cell", come_home)


def _statements(text: str) -> Iterator[tuple[ast.stmt, Any]]:
    """Each top-level statement, compiled so that an error can quote its line."""
    code = _shell.transform_cell(text)
    name = f"cell-{len(linecache.cache)}-{hash(code):x}"
    linecache.cache[name] = len(code), None, code.splitlines(keepends=True), name
    for statement in ast.parse(code, name).body:
        if isinstance(statement, ast.Expr):
            yield statement, compile(ast.Expression(statement.value), name, "eval")
        else:
            yield statement, compile(ast.Module([statement], []), name, "exec")


def given(text: str, visible: str, answers: list[str], gently: bool) -> Any:
    """Run one of the set's cells. If it runs `gently`, it replaces none of the student's names."""
    theirs, value = _shell.user_ns, None
    for name in answers:
        # A function that has been tested is not lost to a later variable of the same name.
        if name in theirs and (callable(theirs[name]) or not callable(_given.get(name))):
            _given[name] = theirs[name]
    seen = {ast.dump(statement) for statement, _ in _statements(visible)}
    for statement, code in _statements(text):
        before, is_visible = dict(_given), ast.dump(statement) in seen
        try:
            value = eval(code, _given)
        except Exception as error:
            kind = SelfCheckFailed if is_visible else HiddenTestFailed
            raise kind(f"{type(error).__name__}: {error}") from None
        # A star import names nothing, and a loop may set a name to the value that it had.
        sets = names.of([statement])[0] | set(_given) - set(before) if is_visible else set()
        for name in sets & set(_given):
            if not gently or name not in theirs or theirs[name] is before.get(name):
                theirs[name] = _given[name]
    return value


def onwards(text: str) -> None:
    """Run a student's cell to its end, past statements that fail. Then raise the first error."""
    errors = []
    for _, code in _statements(text):
        try:
            eval(code, _shell.user_ns)
        except Exception as error:
            errors.append(error)
    if errors:
        raise errors[0]
