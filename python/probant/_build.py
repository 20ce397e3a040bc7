"""Z3's functions for sorts, constants and formulas."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count
from typing import Any, TypeAlias

from ._errors import ProbantError
from ._terms import (
    BOOL,
    CONSTANT_ARRAY,
    FALSE,
    INT,
    REAL,
    TRUE,
    ArithRef,
    ArrayRef,
    ArraySortRef,
    Binder,
    BoolRef,
    ExprRef,
    FuncDeclRef,
    IntNumRef,
    Operand,
    RatNumRef,
    SortRef,
    expect,
    flatten,
    make,
    name_of,
    unify,
)

Formulas: TypeAlias = "BoolRef | bool | Iterable[Formulas]"
Operands: TypeAlias = "Operand | Iterable[Operand]"
Names: TypeAlias = "str | Iterable[str]"

_fresh = count()


def BoolSort() -> SortRef:
    """The sort of formulas."""
    return BOOL


def IntSort() -> SortRef:
    """The sort of integers."""
    return INT


def RealSort() -> SortRef:
    """The sort of reals."""
    return REAL


def ArraySort(index: SortRef, element: SortRef) -> ArraySortRef:
    """The sort of arrays from `index` to `element`."""
    return ArraySortRef(index, element)


def DeclareSort(name: str) -> SortRef:
    """A sort of which nothing is known but that it has a value."""
    return SortRef(name_of(name), ExprRef, ("declared", name_of(name)))


def Function(name: str, *signature: SortRef | Iterable[SortRef]) -> FuncDeclRef:
    """An uninterpreted function. The last sort is that of its result."""
    sorts = [expect(SortRef, sort) for sort in flatten(signature)]
    if not sorts:
        raise ProbantError(f"the function {name!r} needs the sort of its result")
    return FuncDeclRef(name, sorts[:-1], sorts[-1])


def Const(name: str, sort: SortRef) -> Any:
    """The constant with this name and sort. Any string is a name."""
    return make(FuncDeclRef(name, (), sort), (), sort)


def Consts(names: Names, sort: SortRef) -> list[Any]:
    """A constant for each name. A string is split at white space."""
    return [Const(name, sort) for name in (names.split() if isinstance(names, str) else names)]


def FreshConst(sort: SortRef, prefix: str = "c") -> Any:
    """A constant that differs from every other."""
    return make(FuncDeclRef(f"{prefix}!{next(_fresh)}", (), sort, "fresh"), (), sort)


def Bool(name: str) -> BoolRef:
    """A Boolean constant."""
    return BoolRef(FuncDeclRef(name, (), BOOL), (), BOOL)


def Int(name: str) -> ArithRef:
    """An integer constant."""
    return ArithRef(FuncDeclRef(name, (), INT), (), INT)


def Real(name: str) -> ArithRef:
    """A real constant."""
    return ArithRef(FuncDeclRef(name, (), REAL), (), REAL)


def Bools(names: Names) -> list[BoolRef]:
    """Boolean constants, as in `Bools("p q")`."""
    return Consts(names, BOOL)


def Ints(names: Names) -> list[ArithRef]:
    """Integer constants, as in `Ints("x y")`."""
    return Consts(names, INT)


def Reals(names: Names) -> list[ArithRef]:
    """Real constants, as in `Reals("x y")`."""
    return Consts(names, REAL)


def BoolVector(prefix: str, size: int) -> list[BoolRef]:
    """The Boolean constants `prefix__0`, `prefix__1` and so on."""
    return Bools(f"{prefix}__{position}" for position in range(size))


def IntVector(prefix: str, size: int) -> list[ArithRef]:
    """The integer constants `prefix__0`, `prefix__1` and so on."""
    return Ints(f"{prefix}__{position}" for position in range(size))


def RealVector(prefix: str, size: int) -> list[ArithRef]:
    """The real constants `prefix__0`, `prefix__1` and so on."""
    return Reals(f"{prefix}__{position}" for position in range(size))


def BoolVal(value: bool) -> BoolRef:
    """`True` or `False` as a term."""
    return TRUE if value else FALSE


def IntVal(value: int | str) -> IntNumRef:
    """An integer as a term."""
    term: IntNumRef = expect(IntNumRef, INT.cast(value))
    return term


def RealVal(value: float | str | Fraction) -> RatNumRef:
    """A real as a term, such as `"1/3"`. A float stands for the decimal that Python prints."""
    term: RatNumRef = expect(RatNumRef, REAL.cast(value))
    return term


def Q(numerator: int, denominator: int) -> RatNumRef:
    """A fraction as a term."""
    return RealVal(f"{numerator}/{denominator}")


def Array(name: str, index: SortRef, element: SortRef) -> ArrayRef:
    """An array constant."""
    sort = ArraySortRef(index, element)
    return ArrayRef(FuncDeclRef(name, (), sort), (), sort)


def Select(array: ArrayRef, index: Operand) -> Any:
    """`array[index]`"""
    return expect(ArrayRef, array)[index]


def Store(array: ArrayRef, index: Operand, value: Operand) -> ArrayRef:
    """The array that has `value` at `index`, and is otherwise like `array`."""
    sort = expect(ArrayRef, array)._sort
    return ArrayRef("store", (array, sort._index.cast(index), sort._element.cast(value)), sort)


def K(index: SortRef, value: Operand) -> ArrayRef:
    """The array that has `value` everywhere."""
    args = unify([value])
    return ArrayRef(CONSTANT_ARRAY, args, ArraySortRef(index, args[0]._sort))


def formulas(args: Iterable[object]) -> tuple[BoolRef, ...]:
    """The arguments as formulas, with lists opened."""
    return tuple(map(BOOL.cast, flatten(args)))


def And(*args: Formulas) -> BoolRef:
    """Whether all hold. It takes formulas, or lists of them."""
    return BoolRef("and", parts, BOOL) if (parts := formulas(args)) else TRUE


def Or(*args: Formulas) -> BoolRef:
    """Whether any holds. It takes formulas, or lists of them."""
    return BoolRef("or", parts, BOOL) if (parts := formulas(args)) else FALSE


def Not(formula: BoolRef | bool) -> BoolRef:
    """The negation."""
    return BoolRef("not", (BOOL.cast(formula),), BOOL)


def Implies(premise: BoolRef | bool, conclusion: BoolRef | bool) -> BoolRef:
    """The implication."""
    return BoolRef("=>", (BOOL.cast(premise), BOOL.cast(conclusion)), BOOL)


def Xor(left: BoolRef | bool, right: BoolRef | bool) -> BoolRef:
    """Whether just one holds."""
    return BoolRef("xor", (BOOL.cast(left), BOOL.cast(right)), BOOL)


def If(condition: BoolRef | bool, then: Operand, otherwise: Operand) -> Any:
    """`then` where `condition` holds, and else `otherwise`."""
    branches = unify((then, otherwise))
    return make("ite", (BOOL.cast(condition), *branches), branches[0]._sort)


def Distinct(*args: Operands) -> BoolRef:
    """Whether no two are equal."""
    terms = unify(flatten(args))
    return BoolRef("distinct", terms, BOOL) if len(terms) > 1 else TRUE


def _fold(args: Iterable[object], of_numbers: str, of_words: str, neutral: int) -> Any:
    terms = unify(flatten(args) or [neutral], INT)
    sort = terms[0]._sort
    if sort._terms in (ExprRef, ArrayRef):
        raise ProbantError(f"'{of_numbers}' needs numbers or bit-vectors, not {sort}")
    head = of_numbers if sort._terms is ArithRef else of_words
    return make(head, terms, sort) if len(terms) > 1 else terms[0]


def Sum(*args: Operands) -> Any:
    """The sum of numbers or words. A formula counts as 0 or 1."""
    return _fold(args, "+", "bvadd", 0)


def Product(*args: Operands) -> Any:
    """The product of numbers or words."""
    return _fold(args, "*", "bvmul", 1)


def Abs(number: Operand) -> Any:
    """The absolute value."""
    term = Sum(number)
    return If(term > 0, term, -term)


def ToReal(number: ArithRef) -> ArithRef:
    """An integer as a real."""
    return ArithRef("to_real", (INT.cast(number),), REAL)


def ToInt(number: ArithRef) -> ArithRef:
    """A real, rounded down."""
    return ArithRef("to_int", (REAL.cast(number),), INT)


def IsInt(number: ArithRef) -> BoolRef:
    """Whether a real is whole."""
    return BoolRef("is_int", (REAL.cast(number),), BOOL)


def _counting(head: str, terms: tuple[BoolRef, ...], bound: object) -> BoolRef:
    if expect(int, bound) < 0 or not terms:
        return BoolVal((0 <= expect(int, bound)) if head == "at-most" else expect(int, bound) <= 0)
    return BoolRef(f"(_ {head} {bound:d})", terms, BOOL)


def AtMost(*args: "Formulas | int") -> BoolRef:
    """Whether at most so many of the formulas hold. The number comes last."""
    *parts, bound = flatten(args) or [None]
    return _counting("at-most", formulas(parts), bound)


def AtLeast(*args: "Formulas | int") -> BoolRef:
    """Whether at least so many of the formulas hold. The number comes last."""
    *parts, bound = flatten(args) or [None]
    return _counting("at-least", formulas(parts), bound)


def _weighted(pairs: Iterable[tuple[BoolRef, int]]) -> ArithRef:
    total: ArithRef = Sum(If(formula, weight, 0) for formula, weight in pairs)
    return total


def PbLe(pairs: Iterable[tuple[BoolRef, int]], bound: int) -> BoolRef:
    """Whether the weights of the true formulas sum to at most `bound`."""
    return _weighted(pairs) <= bound


def PbGe(pairs: Iterable[tuple[BoolRef, int]], bound: int) -> BoolRef:
    """Whether the weights of the true formulas sum to at least `bound`."""
    return _weighted(pairs) >= bound


def PbEq(pairs: Iterable[tuple[BoolRef, int]], bound: int) -> BoolRef:
    """Whether the weights of the true formulas sum to `bound`."""
    return _weighted(pairs) == bound


def MultiPattern(*terms: ExprRef) -> tuple[ExprRef, ...]:
    """A pattern of several terms, all of which must match."""
    return terms


Variables: TypeAlias = "ExprRef | Iterable[ExprRef]"


def _quantifier(word: str, variables: object, body: object, patterns: Iterable[object]) -> BoolRef:
    bound = flatten([variables])
    for variable in bound:
        head = variable._head if is_const(variable) else None
        if not (isinstance(head, FuncDeclRef) and head._is_free()):
            raise ProbantError(f"only a declared constant can be bound, and {variable} is none")
    matrix: BoolRef = BOOL.cast(body)
    triggers = [[expect(ExprRef, term) for term in flatten([pattern])] for pattern in patterns]
    binder = Binder(word, tuple(dict.fromkeys(v._head for v in bound)), tuple(map(len, triggers)))
    return BoolRef(binder, (matrix, *flatten(triggers)), BOOL) if bound else matrix


def ForAll(
    variables: Variables, body: BoolRef | bool, *, patterns: Sequence[Variables] = ()
) -> BoolRef:
    """Whether `body` holds for all values of these constants. `patterns` guide the search."""
    return _quantifier("forall", variables, body, patterns)


def Exists(
    variables: Variables, body: BoolRef | bool, *, patterns: Sequence[Variables] = ()
) -> BoolRef:
    """Whether `body` holds for some values of these constants."""
    return _quantifier("exists", variables, body, patterns)


def is_expr(value: object) -> bool:
    """Whether `value` is a term."""
    return isinstance(value, ExprRef)


def is_const(value: object) -> bool:
    """Whether `value` is a term without arguments."""
    return isinstance(value, ExprRef) and not value._args


def is_true(value: object) -> bool:
    """Whether `value` is the term `True`."""
    return isinstance(value, BoolRef) and value._head == "true"


def is_false(value: object) -> bool:
    """Whether `value` is the term `False`."""
    return isinstance(value, BoolRef) and value._head == "false"
