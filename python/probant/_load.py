"""Takes SMT-LIB text into a script, so that the text and Python's terms share their names."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ._errors import ProbantError
from ._native import Session
from ._script import Script
from ._terms import BOOL, BoolRef, FuncDeclRef
from ._text import Sexpr, commands, place, show, unquoted

_SKIPPED = ("check-sat", "get-", "set-", "echo", "eval")


def load(text: str, original: Script) -> tuple[Script, list[BoolRef]]:
    """`original` with the declarations of `text`, and the assertions. An error changes nothing."""
    script, assertions = original.copy(), []
    trial = Session(False)
    trial.execute(" ".join(script.declarations))
    lines_before = sum(command.count("\n") for command in script.declarations) + 1
    # What is left out becomes blanks, so that an error keeps its line and column.
    kept, taken, end_of_kept = [], [], 0
    for command, start, end in commands(text):
        word = show(command[0]) if command else ""
        if word == "exit":
            break
        if word in ("push", "pop", "reset", "reset-assertions"):
            raise ProbantError(f"{place(text, start)}: use the solver's methods, not '{word}'")
        if word.startswith(_SKIPPED) or _is_known(command, script):
            continue
        kept += [re.sub(r"[^\n]", " ", text[end_of_kept:start]), text[start:end]]
        taken.append(command)
        end_of_kept = end
    try:
        trial.execute("".join(kept))
    except ProbantError as error:
        message = re.sub(r"^line (\d+)", lambda at: f"line {int(at[1]) - lines_before}", str(error))
        raise ProbantError(message) from None
    for command in taken:
        if command[0] == "assert":
            assertions.append(BoolRef(show(command[1]), (), BOOL))
            for before, name in pairwise(_symbols(command)):
                if before == ":named":
                    script.functions_named.setdefault(name, None)
        else:
            _declare(command, script)
    return script, assertions


def _signature(command: list[Sexpr]) -> tuple[str, list[Sexpr], Sexpr] | None:
    match command:
        case ["declare-const", str(name), to] | ["define-const", str(name), to, _]:
            return name, [], to
        case ["declare-fun", str(name), list(domain), to]:
            return name, domain, to
        case ["define-fun" | "define-fun-rec", str(name), list(parameters), to, _]:
            return name, [parameter[1] for parameter in parameters], to
    return None


def _is_known(command: list[Sexpr], script: Script) -> bool:
    """Whether `command` repeats a declaration, as texts that share a name do."""
    match command:
        case ["declare-sort", str(name), "0"] | ["declare-sort", str(name)]:
            return f"(declare-sort {name} 0)" in script.prelude
        case ["declare-datatype" | "declare-datatypes", *_]:
            return show(command) in script.prelude
        case ["declare-const" | "declare-fun", *_] if signature := _signature(command):
            name, domain, to = signature
            if known := script.functions_named.get(unquoted(name)):
                if [*known._domain, known._range] != [script.read_sort(s) for s in (*domain, to)]:
                    raise ProbantError(f"{name} is already declared with other sorts")
                return True
    return False


def _declare(command: list[Sexpr], script: Script) -> None:
    if command[0] in ("declare-const", "declare-fun"):
        script.declarations.append(show(command))
    elif command[0] == "declare-sort" and len(command) == 2:
        script.define(show([*command, "0"]))
    else:
        script.define(show(command))
    if signature := _signature(command):
        name, domain, to = signature
        sorts = [script.read_sort(sort) for sort in domain]
        function = FuncDeclRef(unquoted(name), sorts, script.read_sort(to))
        script.symbols[function], script.functions_named[unquoted(name)] = name, function
    elif command[0] == "define-sort" and not command[2]:
        script.sorts_named[unquoted(show(command[1]))] = script.read_sort(command[3])
    elif command[0] in ("declare-sort", "define-sort"):
        script.read_sort(command[1])
    else:
        # No constant of Python's may take a name that this command may have introduced.
        for name in _symbols(command[1:]):
            script.functions_named.setdefault(name, None)


def _symbols(tree: Sexpr) -> Iterator[str]:
    pending = [tree]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            yield unquoted(item)
        else:
            pending += reversed(item)
