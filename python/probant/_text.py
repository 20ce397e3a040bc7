"""SMT-LIB's tokens and s-expressions. Nothing here recurses, since terms nest deeply."""

import re
from decimal import Decimal
from typing import TypeAlias

from ._errors import ProbantError

Sexpr: TypeAlias = "str | list[Sexpr]"

_TOKEN = re.compile(r';[^\r\n]*|[()]|\|[^|]*\||(?:"[^"]*")+|[^\s()|";]+|\S', re.ASCII)
_SIMPLE = re.compile(r"[A-Za-z_][\w.!$?]*", re.ASCII)
_UNWRITABLE = re.compile(r"[|\\\x00-\x1f\x7f\ud800-\udfff]|^[@.]|^(?=-\d)|^$")


def digits(number: int) -> str:
    """`str(number)`, without Python's limit of 4,300 digits."""
    return str(number) if number.bit_length() < 2000 else format(Decimal(number), "f")


def quoted(name: str) -> str:
    """`name` as a symbol. What no symbol can hold becomes `%` and its code."""
    name = _UNWRITABLE.sub(lambda bad: "%" + "".join(f"{ord(c):02X}" for c in bad[0]), name)
    return name if _SIMPLE.fullmatch(name) else f"|{name}|"


def unquoted(symbol: str) -> str:
    """The name that `symbol` spells."""
    return symbol[1:-1] if symbol.startswith("|") else symbol


def commands(text: str) -> list[tuple[list[Sexpr], int, int]]:
    """The lists at the top of `text`, each with its start and end."""
    found: list[tuple[list[Sexpr], int, int]] = []
    open_lists: list[list[Sexpr]] = []
    start = 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == ";":
            continue
        if token in ('"', "|") or (token != "(" and not open_lists):
            raise ProbantError(f"{place(text, match.start())}: unexpected {token!r}")
        if token == "(":
            start = start if open_lists else match.start()
            open_lists.append([])
        elif token != ")":
            open_lists[-1].append(token)
        elif len(open_lists) > 1:
            closed = open_lists.pop()
            open_lists[-1].append(closed)
        else:
            found.append((open_lists.pop(), start, match.end()))
    if open_lists:
        raise ProbantError(f"{place(text, start)}: this parenthesis is never closed")
    return found


def place(text: str, offset: int) -> str:
    """The line and column of `offset`."""
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return f"line {line} column {column}"


def parse(text: str) -> Sexpr:
    """The first s-expression of `text`."""
    return commands(f"({text})")[0][0][0]


def show(tree: Sexpr) -> str:
    """`tree` on one line."""
    out: list[str] = []
    pending = [tree]
    while pending:
        item = pending.pop()
        if out and out[-1] != "(" and item != ")":
            out.append(" ")
        if isinstance(item, str):
            out.append(item)
        else:
            out.append("(")
            pending += [")", *reversed(item)]
    return "".join(out)
