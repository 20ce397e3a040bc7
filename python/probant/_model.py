"""Models. Each is a copy of the one that was checked, so it outlives changes to its solver."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ._errors import ProbantError
from ._native import Session
from ._script import Script
from ._terms import (
    BOOL,
    CONSTANT_ARRAY,
    INT,
    REAL,
    ArraySortRef,
    Binder,
    BitVecSortRef,
    ExprRef,
    FuncDeclRef,
    Head,
    Operand,
    SortRef,
    expect,
    make,
    unify,
)
from ._text import Sexpr, parse, show, unquoted

_SYMBOL = r"\|[^|]*\||[^\s()|]+"
# A quoted symbol is matched whole, so that nothing inside one is taken for an element.
_ELEMENT = re.compile(rf"\|[^|]*\||\(as (@[^\s()|]+|\|@[^|]*\|) ({_SYMBOL})\)")


class FuncInterp:
    """A function in a model: values at some arguments, and one for all others."""

    def __init__(self, rows: list[list[Any]], otherwise: ExprRef) -> None:
        self._rows, self._otherwise = rows, otherwise

    def num_entries(self) -> int:
        """The number of listed arguments."""
        return len(self._rows)

    def else_value(self) -> Any:
        """The value at all other arguments."""
        return self._otherwise

    def as_list(self) -> list[Any]:
        """A list of the arguments and the value for each entry, and then the other value."""
        return [*map(list, self._rows), self._otherwise]

    def __repr__(self) -> str:
        rows = [f"{r[0] if len(r) == 2 else tuple(r[:-1])} -> {r[-1]}, " for r in self._rows]
        return f"[{''.join(rows)}else -> {self._otherwise}]"


class ModelRef:
    """Values that satisfy the assertions. `model[x]` is one, and `eval` computes others."""

    def __init__(self, session: Session, script: Script) -> None:
        self._script, self._text = script.copy(), session.model()
        self._definitions: dict[FuncDeclRef, Sexpr] = {}
        for definition in parse(self._text):
            if function := script.functions_named.get(unquoted(show(definition[1]))):
                self._definitions[function] = definition[4]
        self._seen = set(script.symbols)
        self._choices = [self._choice(session, term) for term in script.partial.values()]
        self._evaluator: Session | None = None
        self._elements: dict[str, ExprRef] = {}
        # The evaluator numbers elements in its own way.
        self._renumbered: dict[str, ExprRef] = {}

    def decls(self) -> list[FuncDeclRef]:
        """The constants and functions that have a value."""
        return list(self._definitions)

    def __len__(self) -> int:
        return len(self._definitions)

    def __iter__(self) -> Iterator[FuncDeclRef]:
        return iter(self._definitions)

    def __getitem__(self, key: ExprRef | FuncDeclRef | int) -> Any:
        """The value of a constant or function, or `None` if the solver has never seen it."""
        if isinstance(key, int):
            return self.decls()[key]
        function = key if isinstance(key, FuncDeclRef) else expect(ExprRef, key)._head
        if not isinstance(function, FuncDeclRef) or (isinstance(key, ExprRef) and key._args):
            raise ProbantError(f"{key} is no constant or function: use eval for other terms")
        body = self._definitions.get(function)
        if body is None:
            return None
        return (
            self._table(function, body) if function._domain else self._value(body, function._range)
        )

    def eval(self, term: Operand, model_completion: bool = False) -> Any:
        """The value of `term`.

        If it has a constant that the solver has never seen, it comes back as it is, unless
        `model_completion` allows any value for that.
        """
        (root,) = unify([term])
        if not root._args and root._head in self._definitions:
            return self[root]
        if not model_completion and self._is_open(root):
            return root
        evaluator = self._evaluator or self._start_evaluator()
        text = self._script.term(root)
        evaluator.execute(self._script.unsent())
        return self._value(parse(evaluator.value(text)), root._sort, evaluated=True)

    evaluate = eval

    def sexpr(self) -> str:
        """The model as SMT-LIB definitions."""
        return self._text

    def __repr__(self) -> str:
        return f"[{', '.join(f'{function} = {self[function]}' for function in self)}]"

    def _is_open(self, root: ExprRef) -> bool:
        pending, seen = [root], set()
        while pending:
            term = pending.pop()
            head: Head = term._head
            if id(term) in seen or isinstance(head, Binder):
                continue
            seen.add(id(term))
            pending += term._args
            if isinstance(head, FuncDeclRef) and head._is_free() and head not in self._seen:
                return True
        return False

    def _choice(self, session: Session, term: ExprRef) -> str:
        """An assertion that fixes what the model has chosen for a term such as `x / 0`."""
        head = (
            self._script.symbol(term._head) if isinstance(term._head, FuncDeclRef) else term._head
        )
        try:
            value, *args = [session.value(self._script.term(t)) for t in (term, *term._args)]
        except ProbantError:
            return ""  # It holds a quantifier, so `eval` cannot reach it either.
        return f"(assert (= ({head} {' '.join(args)}) {value}))"

    def _start_evaluator(self) -> Session:
        """A solver in which the model's definitions are all there is."""

        def constant(match: re.Match[str]) -> str:
            if not match[1]:
                return match[0]
            return self._script.symbol(self._element(match[1], match[2]).decl())

        definitions = _ELEMENT.sub(constant, self._text[1:-1] + "".join(self._choices))
        groups: dict[SortRef, list[str]] = {}
        for element in self._elements.values():
            groups.setdefault(element._sort, []).append(self._script.term(element))
        sorts = [command for command in self._script.prelude if not command.startswith("(define-")]
        macros = [command for command in self._script.prelude if command.startswith("(define-")]
        distinct = [f"(assert (distinct {' '.join(group)}))" for group in groups.values()]
        session = Session(False)
        session.execute("\n".join([*sorts, self._script.unsent(), definitions, *macros, *distinct]))
        answer, reason = session.check([])
        if answer != "sat":
            raise ProbantError(f"terms cannot be evaluated in this model: {reason or answer}")
        for element in self._elements.values():
            self._renumbered[session.value(self._script.term(element))] = element
        self._evaluator = session
        return session

    def _element(self, symbol: str, sort_symbol: str) -> ExprRef:
        if symbol not in self._elements:
            sort = self._script.read_sort(sort_symbol)
            name = f"{sort}!val!{unquoted(symbol).rpartition('_')[2]}"
            self._elements[symbol] = FuncDeclRef(name, (), sort, "element")()
        return self._elements[symbol]

    def _table(self, function: FuncDeclRef, body: Sexpr) -> FuncInterp:
        rows = []
        while isinstance(body, list) and body[0] == "ite":
            tests = body[1][1:] if function.arity() > 1 else [body[1]]
            if [test[:2] for test in tests] != [["=", f"x!{n}"] for n in range(function.arity())]:
                break
            args = [self._value(test[2], sort) for test, sort in zip(tests, function._domain)]
            rows.append([*args, self._value(body[2], function._range)])
            body = body[3]
        return FuncInterp(rows, self._value(body, function._range))

    def _value(self, tree: Sexpr, sort: SortRef, evaluated: bool = False) -> ExprRef:
        """The term that `tree` spells. Lists and arrays nest deeply, so this does not recurse."""
        done: list[ExprRef] = []
        pending: list[tuple[Sexpr, SortRef, Head | None]] = [(tree, sort, None)]
        while pending:
            tree, sort, head = pending.pop()
            if head is not None:
                count = len(tree) - 1
                done[-count:] = [make(head, tuple(done[-count:]), sort)]
            elif compound := self._compound(tree, sort):
                pending.append((tree, sort, compound[0]))
                pending += reversed([(arg, own, None) for arg, own in zip(tree[1:], compound[1])])
            else:
                done.append(self._leaf(tree, sort, evaluated))
        return done[0]

    def _compound(self, tree: Sexpr, sort: SortRef) -> tuple[Head, tuple[SortRef, ...]] | None:
        match tree:
            case ["store", _, _, _] if isinstance(sort, ArraySortRef):
                return "store", (sort, sort._index, sort._element)
            case [["as", "const", _], _] if isinstance(sort, ArraySortRef):
                return CONSTANT_ARRAY, (sort._element,)
            case [str(name), _, *_] if function := self._script.functions_named.get(unquoted(name)):
                return function, function._domain
        return None

    def _leaf(self, tree: Sexpr, sort: SortRef, evaluated: bool) -> Any:
        match tree:
            case "true" | "false":
                return BOOL.cast(tree == "true")
            case str(word) if isinstance(sort, BitVecSortRef) and word.startswith("#"):
                return sort.cast(int("0" + word[1:], 0))
            case str(name) if function := self._script.functions_named.get(unquoted(name)):
                if not name[0].isdigit():
                    return function()
            case ["as", str(symbol), str(own)] if unquoted(symbol).startswith("@"):
                if not evaluated:
                    return self._element(symbol, own)
                if show(tree) in self._renumbered:
                    return self._renumbered[show(tree)]
        if sort in (INT, REAL) and (number := _number(tree)) is not None:
            return sort.cast(number if sort is REAL else int(number))
        return make(show(tree), (), sort)


def _number(tree: Sexpr) -> Fraction | None:
    match tree:
        case str(numeral) if numeral[0].isdigit():
            return Fraction(Decimal(numeral))
        case ["-", inner] if (magnitude := _number(inner)) is not None:
            return -magnitude
        case ["/", str(top), str(bottom)] if top[0].isdigit() and bottom[0].isdigit():
            return Fraction(Decimal(top)) / Fraction(Decimal(bottom))
    return None
