"""Sorts, declarations and terms. They are immutable, and belong to no solver.

A term is sort-checked when it is built, at a cost that depends on its arguments' count alone.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, NoReturn, TypeAlias

from ._errors import ProbantError
from ._text import digits

MAX_WIDTH = 1 << 20


class SortRef:
    """A sort. Two sorts are equal if they were made in the same way."""

    def __init__(self, name: str, terms: type[ExprRef], key: Hashable) -> None:
        self._name, self._terms, self._key, self._hash = name, terms, key, hash(key)

    def name(self) -> str:
        """The sort's name."""
        return self._name

    def cast(self, value: object) -> Any:
        """`value`, a term or a Python number or truth value, as a term of this sort."""
        if isinstance(value, ExprRef):
            if value._sort is self or value._sort == self:
                return value
            if value._sort is BOOL and self in (INT, REAL):
                return make("ite", (value, self.cast(1), self.cast(0)), self)
            if value._sort is INT and self is REAL:
                if isinstance(value, IntNumRef):
                    return RatNumRef(Fraction(value._value))
                return make("to_real", (value,), REAL)
            raise ProbantError(f"sort mismatch: {value} has sort {value._sort}, not {self}")
        try:
            if self is BOOL and isinstance(value, bool):
                return TRUE if value else FALSE
            if self is REAL and isinstance(value, (float, str, Fraction, Decimal)):
                return RatNumRef(Fraction(str(value) if isinstance(value, float) else value))
            whole: Any = int(value) if isinstance(value, str) else value
            if isinstance(self, BitVecSortRef):
                return BitVecNumRef(operator.index(whole), self)
            if self is INT:
                return IntNumRef(int(operator.index(whole)))
            if self is REAL:
                return RatNumRef(Fraction(operator.index(whole)))
        except (TypeError, ValueError, ArithmeticError):
            pass
        raise ProbantError(f"{value!r} is not a value of sort {self}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SortRef) and self._key == other._key

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return self._name

    def __deepcopy__(self, memo: object) -> SortRef:
        return self

    def __reduce__(self) -> NoReturn:
        # `Int`, `Real` and `Bool` are told by identity, which a copy would lose.
        raise TypeError("terms and sorts cannot be pickled: pass the text of Solver.to_smt2")


class BitVecSortRef(SortRef):
    """The sort of words of one width."""

    def __init__(self, width: int) -> None:
        if not isinstance(width, int) or not 0 < width <= MAX_WIDTH:
            raise ProbantError(f"a width must be from 1 to {MAX_WIDTH}, not {width!r}")
        super().__init__(f"BitVec({width})", BitVecRef, width)
        self._width = width

    def size(self) -> int:
        """The number of bits."""
        return self._width


class ArraySortRef(SortRef):
    """The sort of arrays with one sort of index and one of element."""

    def __init__(self, index: SortRef, element: SortRef) -> None:
        self._index: SortRef = expect(SortRef, index)
        self._element: SortRef = expect(SortRef, element)
        super().__init__(f"Array({index}, {element})", ArrayRef, (index, element))

    def domain(self) -> SortRef:
        """The sort of the indices."""
        return self._index

    def range(self) -> SortRef:
        """The sort of the elements."""
        return self._element


class FuncDeclRef:
    """A function or constant, known by its name and sorts. Call it to make a term."""

    __slots__ = ("_domain", "_hash", "_key", "_name", "_range", "_role")

    def __init__(self, name: str, domain: Sequence[SortRef], to: SortRef, role: Hashable = None):
        self._name, self._domain = name_of(name), tuple(domain)
        self._range: SortRef = expect(SortRef, to)
        # Tells what a datatype or a model brings from a user's function of the same name.
        self._role = role
        self._key = (self._name, self._domain, to, role)
        self._hash = hash(self._key)

    def name(self) -> str:
        """The name that it was given."""
        return self._name

    def arity(self) -> int:
        """The number of arguments."""
        return len(self._domain)

    def domain(self, position: int) -> SortRef:
        """The sort of an argument."""
        return self._domain[position]

    def range(self) -> SortRef:
        """The sort of the result."""
        return self._range

    def _is_free(self) -> bool:
        return self._role in (None, "fresh")

    def __call__(self, *args: object) -> Any:
        given = flatten(args)
        if len(given) != len(self._domain):
            raise ProbantError(f"{self} takes {len(self._domain)} arguments, not {len(given)}")
        return make(self, tuple(map(SortRef.cast, self._domain, given)), self._range)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FuncDeclRef) and self._key == other._key

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return self._name


@dataclass(frozen=True)
class Binder:
    """The head of a quantifier. Its arguments are the body, then the terms of its patterns."""

    word: str
    variables: tuple[FuncDeclRef, ...]
    pattern_sizes: tuple[int, ...]


Head: TypeAlias = "str | FuncDeclRef | Binder"
Operand: TypeAlias = "ExprRef | int | float | Fraction"


class ExprRef:
    """A term. `==` and `!=` build formulas, and `eq` compares structure."""

    __slots__ = ("_args", "_hash", "_head", "_sort")

    def __init__(self, head: Head, args: tuple[ExprRef, ...], sort: SortRef) -> None:
        self._head, self._args, self._sort = head, args, sort
        self._hash: int = hash((head, *[arg._hash for arg in args]))

    def sort(self) -> SortRef:
        """The term's sort."""
        return self._sort

    def decl(self) -> FuncDeclRef:
        """The declared function, constant or constructor at the top of the term."""
        if not isinstance(self._head, FuncDeclRef):
            raise ProbantError(f"{self} is not a declared constant or a call of a function")
        return self._head

    def children(self) -> list[Any]:
        """The arguments, or the body of a quantifier."""
        return list(self._args[:1] if isinstance(self._head, Binder) else self._args)

    def num_args(self) -> int:
        """The number of arguments."""
        return len(self._args)

    def arg(self, position: int) -> Any:
        """One argument."""
        return self._args[position]

    def eq(self, other: ExprRef) -> bool:
        """Whether both terms have the same structure."""
        pending, seen = [(self, expect(ExprRef, other))], set()
        while pending:
            a, b = pending.pop()
            if a is b or (id(a), id(b)) in seen:
                continue
            if (a._hash, a._head, a._sort, len(a._args)) != (
                b._hash,
                b._head,
                b._sort,
                len(b._args),
            ):
                return False
            seen.add((id(a), id(b)))
            pending += zip(a._args, b._args)
        return True

    def __eq__(self, other: object) -> BoolRef:  # type: ignore[override]
        return FALSE if other is None else BoolRef("=", unify((self, other)), BOOL)

    def __ne__(self, other: object) -> BoolRef:  # type: ignore[override]
        return TRUE if other is None else BoolRef("distinct", unify((self, other)), BOOL)

    def __hash__(self) -> int:
        return self._hash

    def __bool__(self) -> bool:
        """As in Z3, an equation tells whether its sides are the same term, so `in` works."""
        if self._head in ("true", "false"):
            return self._head == "true"
        if self._head == "=":
            return self._args[0].eq(self._args[1])
        raise ProbantError(
            f"the symbolic expression {self} has no Python truth value: "
            "use And, Or, Not and If, and write a < b < c as And(a < b, b < c)"
        )

    def __deepcopy__(self, memo: object) -> ExprRef:
        return self

    def __repr__(self) -> str:
        return _written(self, [400], 0)


def _operator(head: str, doc: str, swap: bool = False) -> Callable[[Any, Operand], Any]:
    def apply(self: ExprRef, other: Operand) -> Any:
        args = (other, self) if swap else (self, other)
        if isinstance(self, BitVecRef):
            return make(head, unify(args), self._sort)
        numbers = unify(args, INT)
        sort = numbers[0]._sort
        if head == "mod" and sort is not INT:
            raise ProbantError(f"% needs integers, but its arguments have sort {sort}")
        return make("div" if head == "/" and sort is INT else head, numbers, sort)

    apply.__doc__ = doc
    return apply


def _both(head: str, doc: str) -> tuple[Callable[[Any, Operand], Any], ...]:
    return _operator(head, doc), _operator(head, doc, swap=True)


def _order(head: str) -> Callable[[Any, Operand], BoolRef]:
    return lambda self, other: BoolRef(head, unify((self, other), INT), BOOL)


class BoolRef(ExprRef):
    """A formula. `&`, `|`, `^` and `~` are the connectives, and in a sum it counts as 0 or 1."""

    __slots__ = ()
    __add__, __radd__ = _both("+", "The sum.")
    __mul__, __rmul__ = _both("*", "The product.")

    def __and__(self, other: BoolRef | bool) -> BoolRef:
        return BoolRef("and", (self, BOOL.cast(other)), BOOL)

    def __or__(self, other: BoolRef | bool) -> BoolRef:
        return BoolRef("or", (self, BOOL.cast(other)), BOOL)

    def __xor__(self, other: BoolRef | bool) -> BoolRef:
        return BoolRef("xor", (self, BOOL.cast(other)), BOOL)

    def __invert__(self) -> BoolRef:
        return BoolRef("not", (self,), BOOL)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__


class ArithRef(ExprRef):
    """An integer or real term. On integers `/` and `%` are SMT-LIB's `div` and `mod`."""

    __slots__ = ()
    __add__, __radd__ = _both("+", "The sum.")
    __sub__, __rsub__ = _both("-", "The difference.")
    __mul__, __rmul__ = _both("*", "The product.")
    __truediv__, __rtruediv__ = _both("/", "The quotient.")
    __mod__, __rmod__ = _both("mod", "The remainder, which is never negative.")
    __lt__, __le__, __gt__, __ge__ = _order("<"), _order("<="), _order(">"), _order(">=")

    def __neg__(self) -> ArithRef:
        return ArithRef("-", (self,), self._sort)

    def __pos__(self) -> ArithRef:
        return self

    def __abs__(self) -> ArithRef:
        return ArithRef("abs", (self,), self._sort)

    def __pow__(self, exponent: int | IntNumRef) -> ArithRef:
        power = exponent._value if isinstance(exponent, IntNumRef) else exponent
        if not isinstance(power, int) or power < 1:
            raise ProbantError(f"an exponent must be a positive whole number, not {exponent}")
        if power == 1:
            return self
        half = self ** (power // 2)
        return ArithRef("*", (half, half, self)[: 2 + power % 2], self._sort)

    def is_int(self) -> bool:
        """Whether the sort is `Int`."""
        return self._sort is INT

    def is_real(self) -> bool:
        """Whether the sort is `Real`."""
        return self._sort is REAL


class BitVecRef(ExprRef):
    """A word. As in Z3, `<`, `/`, `%` and `>>` are signed: see `ULT`, `UDiv`, `URem`, `LShR`."""

    __slots__ = ()
    _sort: BitVecSortRef
    __add__, __radd__ = _both("bvadd", "The sum.")
    __sub__, __rsub__ = _both("bvsub", "The difference.")
    __mul__, __rmul__ = _both("bvmul", "The product.")
    __truediv__, __rtruediv__ = _both("bvsdiv", "The signed quotient.")
    __mod__, __rmod__ = _both("bvsmod", "The remainder, with the sign of the divisor.")
    __and__, __rand__ = _both("bvand", "Bitwise and.")
    __or__, __ror__ = _both("bvor", "Bitwise or.")
    __xor__, __rxor__ = _both("bvxor", "Bitwise exclusive or.")
    __lshift__, __rlshift__ = _both("bvshl", "The shift to the left.")
    __rshift__, __rrshift__ = _both("bvashr", "The arithmetic shift to the right.")
    __lt__, __le__ = _order("bvslt"), _order("bvsle")
    __gt__, __ge__ = _order("bvsgt"), _order("bvsge")

    def __neg__(self) -> BitVecRef:
        return BitVecRef("bvneg", (self,), self._sort)

    def __pos__(self) -> BitVecRef:
        return self

    def __invert__(self) -> BitVecRef:
        return BitVecRef("bvnot", (self,), self._sort)

    def size(self) -> int:
        """The number of bits."""
        return self._sort._width


class ArrayRef(ExprRef):
    """An array. `a[i]` reads it."""

    __slots__ = ()
    _sort: ArraySortRef
    # Python would otherwise iterate by reading index after index, for ever.
    __iter__ = None

    def __getitem__(self, index: Operand) -> Any:
        return make("select", (self, self._sort._index.cast(index)), self._sort._element)


class IntNumRef(ArithRef):
    """An integer value. `int` converts it."""

    __slots__ = ("_value",)

    def __init__(self, value: int) -> None:
        super().__init__(digits(value) if value >= 0 else f"(- {digits(-value)})", (), INT)
        self._value = value

    def as_long(self) -> int:
        """The value."""
        return self._value

    def as_fraction(self) -> Fraction:
        """The value."""
        return Fraction(self._value)

    def as_string(self) -> str:
        """The value in decimal."""
        return digits(self._value)

    __int__ = __index__ = as_long


class RatNumRef(ArithRef):
    """A real value. `as_fraction` converts it exactly, and `float` to the nearest."""

    __slots__ = ("_value",)

    def __init__(self, value: Fraction) -> None:
        text = f"{digits(abs(value.numerator))}.0"
        text = text if value.denominator == 1 else f"(/ {text} {digits(value.denominator)}.0)"
        super().__init__(text if value >= 0 else f"(- {text})", (), REAL)
        self._value = value

    def as_fraction(self) -> Fraction:
        """The value."""
        return self._value

    def as_long(self) -> int:
        """The value, which must be whole."""
        if self._value.denominator != 1:
            raise ProbantError(f"{self} is not a whole number")
        return self._value.numerator

    def numerator_as_long(self) -> int:
        """The numerator in lowest terms."""
        return self._value.numerator

    def denominator_as_long(self) -> int:
        """The denominator in lowest terms."""
        return self._value.denominator

    def as_string(self) -> str:
        """The value, such as `1/3`."""
        return f"{digits(self._value.numerator)}/{digits(self._value.denominator)}".removesuffix(
            "/1"
        )

    def as_decimal(self, places: int) -> str:
        """The value cut off after `places` digits, and then `?` if that is not exact."""
        scaled = abs(self._value) * 10**places
        text = digits(int(scaled)).zfill(places + 1)
        text = f"{'-' * (self._value < 0)}{text[: len(text) - places]}.{text[len(text) - places :]}"
        return text.rstrip("0").rstrip(".") if scaled.denominator == 1 else text + "?"

    def __float__(self) -> float:
        return float(self._value)

    __int__ = as_long


class BitVecNumRef(BitVecRef):
    """A word's value. `int` reads it as unsigned."""

    __slots__ = ("_value",)

    def __init__(self, value: int, sort: BitVecSortRef) -> None:
        self._value = value & ((1 << sort._width) - 1)
        super().__init__(f"(_ bv{digits(self._value)} {sort._width})", (), sort)

    def as_long(self) -> int:
        """The unsigned value."""
        return self._value

    def as_signed_long(self) -> int:
        """The value in two's complement."""
        return self._value - ((self._value >> (self.size() - 1)) << self.size())

    def as_string(self) -> str:
        """The unsigned value in decimal."""
        return digits(self._value)

    __int__ = __index__ = as_long


BOOL = SortRef("Bool", BoolRef, "Bool")
INT = SortRef("Int", ArithRef, "Int")
REAL = SortRef("Real", ArithRef, "Real")
TRUE, FALSE = BoolRef("true", (), BOOL), BoolRef("false", (), BOOL)
CONSTANT_ARRAY = "const"
word_sort = cache(BitVecSortRef)


def make(head: Head, args: tuple[ExprRef, ...], sort: SortRef) -> Any:
    """A term of the class that goes with `sort`. The caller has checked the arguments."""
    return sort._terms(head, args, sort)


def expect(kind: type, value: object) -> Any:
    """`value`, which must be a `kind`."""
    if not isinstance(value, kind):
        raise ProbantError(f"expected {kind.__name__}, but {value!r} is {type(value).__name__}")
    return value


def name_of(name: object) -> str:
    """A name, which as in Z3 may be a number."""
    return f"k!{name}" if isinstance(name, int) else str(expect(str, name))


def flatten(args: Iterable[object]) -> list[Any]:
    """The arguments, with each list or other iterable replaced by its members."""
    flat: list[Any] = []
    for arg in args:
        if isinstance(arg, (ExprRef, int, str, bytes)) or not isinstance(arg, Iterable):
            flat.append(arg)
        else:
            flat += flatten(arg)
    return flat


def unify(values: Sequence[object], least: SortRef = BOOL) -> tuple[ExprRef, ...]:
    """`values` as terms of one sort. `Bool` widens to `Int`, and that to `Real`."""
    sort = least
    for value in values:
        if isinstance(value, ExprRef):
            own = value._sort
        elif isinstance(value, bool):
            continue
        else:
            own = REAL if isinstance(value, (float, Fraction, Decimal)) else INT
        if own is not sort and own is not BOOL and (sort is BOOL or sort is INT):
            sort = own
    return tuple(map(sort.cast, values))


# The operators that Python writes between their arguments, each with its precedence.
_INFIX = {
    head: (sign, precedence)
    for precedence, signs in enumerate(
        [
            "=:== distinct:!= <:< <=:<= >:> >=:>= bvslt:< bvsle:<= bvsgt:> bvsge:>=",
            "bvor:|",
            "bvxor:^",
            "bvand:&",
            "bvshl:<< bvashr:>>",
            "+:+ -:- bvadd:+ bvsub:-",
            "*:* /:/ div:/ mod:% bvmul:* bvsdiv:/ bvsmod:%",
        ],
        start=1,
    )
    for head, sign in (pair.split(":") for pair in signs.split())
}
_PREFIX = {"-": "-", "bvneg": "-", "bvnot": "~"}
_CALLS = {"ite": "If", "=>": "Implies", CONSTANT_ARRAY: "K", "forall": "ForAll"}
_TIGHTEST = 8


def _written(term: ExprRef, budget: list[int], outer: int, depth: int = 0) -> str:
    """`term` much as Z3 prints it. What is too deep, or past the `budget` of nodes, is `...`."""
    head, args = term._head, term.children()
    budget[0] -= 1
    if isinstance(term, (IntNumRef, RatNumRef, BitVecNumRef)):
        return term.as_string()
    if not args:
        return str(head).title() if head in ("true", "false") else str(head)
    if depth > 100:
        return "..."

    def parts(first: int = 0, others: int = 0) -> list[str]:
        texts: list[str] = []
        for arg in args:
            if budget[0] <= 0:
                return [*texts, "..."]
            texts.append(_written(arg, budget, others if texts else first, depth + 1))
        return texts

    if isinstance(head, FuncDeclRef):
        return f"{head}({', '.join(parts())})"
    if isinstance(head, Binder):
        return f"{_CALLS.get(head.word, 'Exists')}({list(head.variables)}, {parts()[0]})"
    if head == "select":
        return "{}[{}]".format(*parts(_TIGHTEST), "...")
    if head in _PREFIX and len(args) == 1:
        return _PREFIX[head] + parts(_TIGHTEST)[0]
    if head in _INFIX and (head != "distinct" or len(args) == 2):
        sign, own = _INFIX[head]
        gap = sign if sign in "*/%" else f" {sign} "
        text = gap.join(parts(max(own, 2), own + 1))
        return f"({text})" if own < outer else text
    return f"{_CALLS.get(head, head.capitalize())}({', '.join(parts())})"
