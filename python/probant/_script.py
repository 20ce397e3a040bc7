"""Writes terms as SMT-LIB, and declares what they mention on the way."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from ._datatypes import DatatypeSortRef
from ._errors import ProbantError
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
    SortRef,
    word_sort,
)
from ._text import Sexpr, quoted, show, unquoted

# A user's name must not hide a word of the language, nor an operator that a term may use.
_RESERVED = re.compile(
    r"_|!|as|let|forall|exists|lambda|match|par|is|const|true|false|not|and|or|xor|=>|=|distinct"
    r"|ite|if|iff|implies|[-+*/]|[<>]=?|div|mod|abs|to_real|to_int|is_int|select|store|concat"
    r"|bv(?:not|neg|and|x?or|add|sub|mul|[us](?:div|rem|[lg][te])|smod|shl|[al]shr)|[us]bv_to_int"
    r"|ext_rotate_(?:left|right)|x!\d+|assert|echo|exit|pop|push|reset"
    r"|BINARY|DECIMAL|HEXADECIMAL|NUMERAL|STRING|Bool|Int|Real|Array|BitVec"
)
_DIVISIONS = ("div", "mod", "/")


class Script:
    """The names of one solver. Declarations are global, so they outlive scopes."""

    def __init__(self) -> None:
        self.symbols: dict[FuncDeclRef, str] = {}
        self.sorts: dict[SortRef, str] = {BOOL: "Bool", INT: "Int", REAL: "Real"}
        # By the names in the script, which differ from the user's where those clash.
        self.functions_named: dict[str, FuncDeclRef | None] = {}
        self.sorts_named: dict[str, SortRef] = {sort._name: sort for sort in self.sorts}
        # Declarations of sorts, and definitions: what a model's own text builds on.
        self.prelude: list[str] = []
        self.declarations: list[str] = []
        # Closed terms whose value a model chooses without listing it, such as `x / 0`.
        self.partial: dict[int, ExprRef] = {}
        self._sent = 0

    def copy(self) -> Script:
        """A script with the same names, and nothing to send."""
        twin = Script()
        twin.symbols, twin.sorts = dict(self.symbols), dict(self.sorts)
        twin.functions_named, twin.sorts_named = dict(self.functions_named), dict(self.sorts_named)
        twin.prelude, twin.declarations = list(self.prelude), list(self.declarations)
        twin.partial, twin._sent = dict(self.partial), len(self.declarations)
        return twin

    def unsent(self) -> str:
        """The declarations since the last call."""
        start, self._sent = self._sent, len(self.declarations)
        return "\n".join(self.declarations[start:])

    def sort(self, sort: SortRef) -> str:
        """The text of `sort`."""
        if sort in self.sorts:
            return self.sorts[sort]
        if isinstance(sort, BitVecSortRef):
            self.sorts[sort] = f"(_ BitVec {sort._width})"
        elif isinstance(sort, ArraySortRef):
            self.sorts[sort] = f"(Array {self.sort(sort._index)} {self.sort(sort._element)})"
        elif isinstance(sort, DatatypeSortRef):
            self._declare_datatypes(sort)
        else:
            self.define(f"(declare-sort {self._name_sort(sort)} 0)")
        return self.sorts[sort]

    def read_sort(self, tree: Sexpr) -> SortRef:
        """The sort that `tree` spells. One that only a text knows is opaque."""
        match tree:
            case ["_", "BitVec", str(width)]:
                return word_sort(int(width))
            case ["Array", index, element]:
                return ArraySortRef(self.read_sort(index), self.read_sort(element))
        name = unquoted(show(tree))
        if name not in self.sorts_named:
            self.sorts_named[name] = sort = SortRef(name, ExprRef, ("declared", name))
            self.sorts[sort] = show(tree)
        return self.sorts_named[name]

    def define(self, command: str) -> None:
        """Adds a command to the prelude."""
        self.prelude.append(command)
        self.declarations.append(command)

    def symbol(self, function: FuncDeclRef) -> str:
        """The symbol of `function`, which is declared if it is new."""
        if function not in self.symbols:
            domain, to = " ".join(map(self.sort, function._domain)), self.sort(function._range)
            # A datatype's members have come with their sort.
            if function not in self.symbols:
                self.declarations.append(f"(declare-fun {self.name(function)} ({domain}) {to})")
        return self.symbols[function]

    def name(self, function: FuncDeclRef) -> str:
        """Gives `function` a symbol that nothing else has."""
        self.symbols[function] = symbol = self._unused(function._name, self.functions_named)
        self.functions_named[unquoted(symbol)] = function
        return symbol

    def term(self, term: ExprRef) -> str:
        """The text of `term`, in which a shared subterm is written once."""
        return self._scope(term, {})

    @staticmethod
    def _unused(name: str, taken: dict[str, SortRef] | dict[str, FuncDeclRef | None]) -> str:
        symbol, suffix = quoted(name), len(taken)
        while unquoted(symbol) in taken or _RESERVED.fullmatch(unquoted(symbol)):
            symbol, suffix = quoted(f"{name}${suffix}"), suffix + 1
        return symbol

    def _name_sort(self, sort: SortRef) -> str:
        self.sorts[sort] = symbol = self._unused(sort._name, self.sorts_named)
        self.sorts_named[unquoted(symbol)] = sort
        return symbol

    def _declare_datatypes(self, member: DatatypeSortRef) -> None:
        heads = [f"({self._name_sort(sort)} 0)" for sort in member._group]
        bodies = []
        for sort in member._group:
            variants = []
            for constructor, tester, accessors in sort._variants:
                fields = "".join(f" ({self.name(a)} {self.sort(a._range)})" for a in accessors)
                variants.append(f"({self.name(constructor)}{fields})")
                self.symbols[tester] = f"(_ is {self.symbols[constructor]})"
            bodies.append(f"({' '.join(variants)})")
        self.define(f"(declare-datatypes ({' '.join(heads)}) ({' '.join(bodies)}))")

    def _scope(self, root: ExprRef, bound: dict[FuncDeclRef, str]) -> str:
        """A quantifier starts a scope of its own, so no `let` moves a variable out of it."""
        labels: dict[int, str] = {}
        out: list[str] = []
        for shared in _shared(root):
            label = f"@{len(labels)}"
            out.append(f"(let (({label}")
            self._write(shared, labels, bound, out)
            out.append(")) ")
            labels[id(shared)] = label
        start = len(out)
        self._write(root, labels, bound, out)
        out[start] = out[start][1:]
        return "".join(out) + ")" * len(labels)

    def _write(
        self, root: ExprRef, labels: dict[int, str], bound: dict[FuncDeclRef, str], out: list[str]
    ) -> None:
        pending: list[ExprRef | None] = [root]
        while pending:
            term = pending.pop()
            if term is None:
                out.append(")")
                continue
            head, args = term._head, term._args
            if id(term) in labels:
                text, args = labels[id(term)], ()
            elif isinstance(head, FuncDeclRef):
                text = (bound and bound.get(head)) or self.symbols.get(head) or self.symbol(head)
                if isinstance(head._role, tuple) and not bound:
                    self.partial[term._hash] = term
            elif isinstance(head, Binder):
                text, args = self._quantifier(head, args, bound), ()
            elif head == CONSTANT_ARRAY:
                text = f"(as const {self.sort(term._sort)})"
            else:
                text = head
                if head in _DIVISIONS and not bound and not getattr(args[1], "_value", 0):
                    self.partial[term._hash] = term
            out.append(f" ({text}" if args else f" {text}")
            if args:
                pending.append(None)
                pending += reversed(args)

    def _quantifier(
        self, binder: Binder, args: tuple[ExprRef, ...], outer: dict[FuncDeclRef, str]
    ) -> str:
        bound, variables = dict(outer), []
        for variable in binder.variables:
            # No declared symbol starts with a dot, and the number tells variables of one name apart.
            name = f".{unquoted(quoted(variable._name))}.{len(bound)}"
            symbol = bound.setdefault(variable, f"|{name}|")
            variables.append(f"({symbol} {self.sort(variable._range)})")
        try:
            texts = iter([self._scope(arg, bound) for arg in args])
        except RecursionError:
            raise ProbantError("quantifiers nest deeper than Python's recursion limit") from None
        body = next(texts)
        patterns = "".join(
            f" :pattern ({' '.join(islice(texts, n))})" for n in binder.pattern_sizes
        )
        body = f"(! {body}{patterns})" if patterns else body
        return f"({binder.word} ({' '.join(variables)}) {body})"


def _shared(root: ExprRef) -> Iterator[ExprRef]:
    """The compound subterms that occur more than once outside quantifiers, inner ones first."""
    uses: dict[int, int] = {}
    finished: list[ExprRef] = []
    pending = [(root, False)]
    while pending:
        term, entered = pending.pop()
        if entered:
            finished.append(term)
            continue
        uses[id(term)] = count = uses.get(id(term), 0) + 1
        if count == 1:
            pending.append((term, True))
            if not isinstance(term._head, Binder):
                pending += [(arg, False) for arg in term._args if arg._args]
    return (term for term in finished if uses[id(term)] > 1)
