"""Z3's functions for bit-vectors."""

from collections.abc import Iterable

from ._build import Const, Consts, Names
from ._errors import ProbantError
from ._terms import (
    BOOL,
    INT,
    ArithRef,
    BitVecNumRef,
    BitVecRef,
    BitVecSortRef,
    BoolRef,
    ExprRef,
    expect,
    flatten,
    unify,
    word_sort,
)


def BitVecSort(width: int | BitVecSortRef) -> BitVecSortRef:
    """The sort of words with `width` bits."""
    return width if isinstance(width, BitVecSortRef) else word_sort(expect(int, width))


def BitVec(name: str, width: int | BitVecSortRef) -> BitVecRef:
    """A bit-vector constant."""
    term: BitVecRef = Const(name, BitVecSort(width))
    return term


def BitVecs(names: Names, width: int | BitVecSortRef) -> list[BitVecRef]:
    """Bit-vector constants, as in `BitVecs("x y", 32)`."""
    return Consts(names, BitVecSort(width))


def BitVecVal(value: int, width: int | BitVecSortRef) -> BitVecNumRef:
    """`value` modulo 2 to the power of `width`, as a word."""
    term: BitVecNumRef = expect(BitVecNumRef, BitVecSort(width).cast(value))
    return term


def _pair(left: object, right: object) -> tuple[ExprRef, ...]:
    args = unify((left, right))
    expect(BitVecRef, args[0])
    return args


def _binary(head: str, left: object, right: object) -> BitVecRef:
    args = _pair(left, right)
    return BitVecRef(head, args, args[0]._sort)


def ULT(left: BitVecRef | int, right: BitVecRef | int) -> BoolRef:
    """Unsigned `<`."""
    return BoolRef("bvult", _pair(left, right), BOOL)


def ULE(left: BitVecRef | int, right: BitVecRef | int) -> BoolRef:
    """Unsigned `<=`."""
    return BoolRef("bvule", _pair(left, right), BOOL)


def UGT(left: BitVecRef | int, right: BitVecRef | int) -> BoolRef:
    """Unsigned `>`."""
    return BoolRef("bvugt", _pair(left, right), BOOL)


def UGE(left: BitVecRef | int, right: BitVecRef | int) -> BoolRef:
    """Unsigned `>=`."""
    return BoolRef("bvuge", _pair(left, right), BOOL)


def UDiv(left: BitVecRef | int, right: BitVecRef | int) -> BitVecRef:
    """The unsigned quotient."""
    return _binary("bvudiv", left, right)


def URem(left: BitVecRef | int, right: BitVecRef | int) -> BitVecRef:
    """The unsigned remainder."""
    return _binary("bvurem", left, right)


def SRem(left: BitVecRef | int, right: BitVecRef | int) -> BitVecRef:
    """The signed remainder, with the sign of the dividend."""
    return _binary("bvsrem", left, right)


def LShR(left: BitVecRef | int, right: BitVecRef | int) -> BitVecRef:
    """The shift to the right that fills with zeros."""
    return _binary("bvlshr", left, right)


def RotateLeft(left: BitVecRef | int, right: BitVecRef | int) -> BitVecRef:
    """The rotation of `left` towards its high bits."""
    return _binary("ext_rotate_left", left, right)


def RotateRight(left: BitVecRef | int, right: BitVecRef | int) -> BitVecRef:
    """The rotation of `left` towards its low bits."""
    return _binary("ext_rotate_right", left, right)


def Concat(*words: BitVecRef | Iterable[BitVecRef]) -> BitVecRef:
    """The words side by side, the first in the highest bits."""
    args = tuple(expect(BitVecRef, word) for word in flatten(words))
    return BitVecRef("concat", args, BitVecSort(sum(word.size() for word in args)))


def Extract(high: int, low: int, word: BitVecRef) -> BitVecRef:
    """The bits from `high` down to `low`, both included."""
    if not 0 <= expect(int, low) <= expect(int, high) < expect(BitVecRef, word).size():
        raise ProbantError(f"a word of {word.size()} bits has no bits {high} down to {low}")
    return BitVecRef(f"(_ extract {high:d} {low:d})", (word,), BitVecSort(high - low + 1))


def _extend(head: str, bits: int, word: BitVecRef) -> BitVecRef:
    if expect(int, bits) < 0:
        raise ProbantError(f"a word cannot be extended by {bits} bits")
    sort = BitVecSort(expect(BitVecRef, word).size() + bits)
    return BitVecRef(f"(_ {head} {bits:d})", (word,), sort)


def ZeroExt(bits: int, word: BitVecRef) -> BitVecRef:
    """`word` with so many zeros in front."""
    return _extend("zero_extend", bits, word)


def SignExt(bits: int, word: BitVecRef) -> BitVecRef:
    """`word` with so many copies of its sign in front."""
    return _extend("sign_extend", bits, word)


def BV2Int(word: BitVecRef, is_signed: bool = False) -> ArithRef:
    """The integer that `word` stands for."""
    return ArithRef("sbv_to_int" if is_signed else "ubv_to_int", (expect(BitVecRef, word),), INT)


def Int2BV(number: ArithRef, width: int) -> BitVecRef:
    """`number` modulo 2 to the power of `width`, as a word."""
    sort = BitVecSort(width)
    return BitVecRef(f"(_ int_to_bv {sort.size()})", (INT.cast(number),), sort)
