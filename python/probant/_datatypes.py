"""Algebraic datatypes."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from ._errors import ProbantError
from ._terms import BOOL, ExprRef, FuncDeclRef, SortRef, expect, name_of


class DatatypeSortRef(SortRef):
    """A datatype. Constructors, their testers `is_NAME` and accessors are its attributes."""

    def __init__(self, name: str, key: Hashable) -> None:
        super().__init__(name, ExprRef, key)
        self._group: Sequence[DatatypeSortRef] = ()
        self._variants: list[tuple[FuncDeclRef, FuncDeclRef, list[FuncDeclRef]]] = []

    def num_constructors(self) -> int:
        """The number of constructors."""
        return len(self._variants)

    def constructor(self, position: int) -> FuncDeclRef:
        """A constructor, in the order of declaration."""
        return self._variants[position][0]

    def recognizer(self, position: int) -> FuncDeclRef:
        """The tester of a constructor."""
        return self._variants[position][1]

    def accessor(self, position: int, field: int) -> FuncDeclRef:
        """The accessor of a constructor's field."""
        return self._variants[position][2][field]

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the datatype has no constructor, tester or accessor {name!r}")

    def _add(self, name: str, fields: Sequence[tuple[str, SortRef]]) -> None:
        constructor = FuncDeclRef(name, [sort for _, sort in fields], self, "constructor")
        tester = FuncDeclRef(f"is_{name}", [self], BOOL, constructor)
        accessors = [
            FuncDeclRef(field, [self], sort, ("accessor", name, position))
            for position, (field, sort) in enumerate(fields)
        ]
        self._variants.append((constructor, tester, accessors))
        for member in (constructor, tester, *accessors):
            if member._name not in ("_name", "_terms", "_key", "_hash", "_group", "_variants"):
                setattr(self, member._name, member if member._domain else member())


class Datatype:
    """A datatype in the making: `declare` its constructors, then `create` the sort."""

    def __init__(self, name: str) -> None:
        self._name = name_of(name)
        self._constructors: dict[str, list[tuple[str, SortRef | Datatype]]] = {}

    def declare(self, name: str, *fields: tuple[str, SortRef | Datatype]) -> None:
        """Adds a constructor. A field is a name with a sort, or with a datatype in the making."""
        if name_of(name) in self._constructors:
            raise ProbantError(f"{self._name} already has a constructor {name!r}")
        for field in fields:
            if not (isinstance(field, (tuple, list)) and len(field) == 2):
                raise ProbantError(f"a field is a pair of a name and a sort, not {field!r}")
            if not isinstance(field[1], Datatype):
                expect(SortRef, field[1])
        self._constructors[name_of(name)] = [(name_of(field), sort) for field, sort in fields]

    def create(self) -> DatatypeSortRef:
        """The sort. Datatypes that refer to each other need `CreateDatatypes`."""
        return CreateDatatypes(self)[0]


def CreateDatatypes(*drafts: Datatype) -> tuple[DatatypeSortRef, ...]:
    """The sorts of datatypes that may refer to each other."""
    positions = {expect(Datatype, draft): position for position, draft in enumerate(drafts)}
    _require_values(drafts)

    def known(sort: SortRef | Datatype) -> SortRef | int:
        if isinstance(sort, Datatype) and sort not in positions:
            raise ProbantError(f"{sort._name} must be created first, or in the same call")
        return positions[sort] if isinstance(sort, Datatype) else sort

    shapes = tuple(
        tuple(
            (name, tuple((field, known(sort)) for field, sort in fields))
            for name, fields in draft._constructors.items()
        )
        for draft in drafts
    )
    key = (tuple(draft._name for draft in drafts), shapes)
    group = tuple(DatatypeSortRef(draft._name, (key, at)) for draft, at in positions.items())
    for sort, shape in zip(group, shapes):
        sort._group = group
        for name, fields in shape:
            sort._add(name, [(f, group[s] if isinstance(s, int) else s) for f, s in fields])
    return group


def _require_values(drafts: Sequence[Datatype]) -> None:
    empty = list(drafts)
    while empty:
        still = [
            draft
            for draft in empty
            if all(any(s in empty for _, s in fields) for fields in draft._constructors.values())
        ]
        if still == empty:
            raise ProbantError(f"{empty[0]._name} has no constructor that makes a finite value")
        empty = still


def EnumSort(name: str, values: Sequence[str]) -> tuple[DatatypeSortRef, list[ExprRef]]:
    """A sort with just these values, and the values."""
    draft = Datatype(name)
    for value in values:
        draft.declare(value)
    sort = draft.create()
    return sort, [constructor() for constructor, _, _ in sort._variants]
