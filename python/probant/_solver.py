"""The solver, and the checker for saved certificates."""

from __future__ import annotations

from enum import Enum
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeAlias

from . import _native
from ._build import Bool, Formulas, Implies, Not, formulas, is_const
from ._errors import ProbantError
from ._load import load
from ._model import ModelRef
from ._script import Script
from ._terms import BoolRef, expect

File: TypeAlias = "str | PathLike[str]"

# Z3's name of each option, with SMT-LIB's and its type. Models and cores are always there.
_OPTIONS: dict[str, tuple[str, type]] = {
    "timeout": ("timeout", int),
    "rlimit": ("rlimit", int),
    "random_seed": ("random-seed", int),
    "seed": ("random-seed", int),
    "core.minimize": ("minimal-unsat-cores", bool),
    "unsat_core": ("", bool),
    "model": ("", bool),
}


class CheckSatResult(Enum):
    """An answer. The checker has accepted each `sat` and `unsat`."""

    sat = "sat"
    unsat = "unsat"
    unknown = "unknown"

    def __repr__(self) -> str:
        return self.name

    __str__ = __repr__


sat, unsat, unknown = CheckSatResult.sat, CheckSatResult.unsat, CheckSatResult.unknown


class Solver:
    """An incremental solver whose answers are checked. One thread may use it at a time.

    Its certificate grows in memory unless `keep_certificate` is false, which rules out `save` and
    `explain`.
    """

    def __init__(self, *, keep_certificate: bool = True) -> None:
        self._keeps_certificate = keep_certificate
        self._options = {"global-declarations": "true"}
        self._is_interrupted = False
        self.reset()

    def reset(self) -> None:
        """Forgets everything but the options."""
        self._session, self._script = _native.Session(self._keeps_certificate), Script()
        self._assertions: list[BoolRef] = []
        self._trackers: list[BoolRef] = []
        self._scopes: list[tuple[int, int]] = []
        self._answer: CheckSatResult | None = None
        self._model: ModelRef | None = None
        self._core: list[BoolRef] = []
        self._reason = ""
        for name, value in self._options.items():
            self._session.execute(f"(set-option :{name} {value})")

    def set(self, *pairs: str | int, **options: int) -> None:
        """Sets options, as in `set(timeout=1000)` or `set("core.minimize", True)`.

        They are `timeout` in milliseconds, `rlimit`, `random_seed` and `core.minimize`.
        """
        if len(pairs) % 2:
            raise ProbantError(f"the option {pairs[-1]!r} has no value")
        for key, value in [*zip(pairs[::2], pairs[1::2]), *options.items()]:
            plain = str(key).lstrip(":").replace("-", "_").removeprefix("smt.").removeprefix("sat.")
            if plain not in _OPTIONS:
                raise ProbantError(f"unknown option {key!r}: there are {', '.join(_OPTIONS)}")
            name, kind = _OPTIONS[plain]
            if type(value) is not kind or int(value) < 0:
                wanted = "True or False" if kind is bool else "a whole number from 0"
                raise ProbantError(f"the option {key!r} takes {wanted}, not {value!r}")
            if name:
                self._session.execute(f"(set-option :{name} {str(value).lower()})")
                self._options[name] = str(value).lower()

    def add(self, *constraints: Formulas) -> None:
        """Asserts formulas, or lists of them. If one is not a formula, none is asserted."""
        added = formulas(constraints)
        self._change("\n".join([f"(assert {self._script.term(formula)})" for formula in added]))
        self._assertions += added

    append = insert = assert_exprs = add

    def __iadd__(self, constraints: Formulas) -> Solver:
        self.add(constraints)
        return self

    def assert_and_track(self, formula: BoolRef | bool, tracker: BoolRef | str) -> None:
        """Asserts `formula` under a Boolean constant, or its name, that `unsat_core` can list."""
        constant = Bool(tracker) if isinstance(tracker, str) else expect(BoolRef, tracker)
        if not is_const(constant):
            raise ProbantError(f"a tracker must be a Boolean constant, not {tracker}")
        self.add(Implies(constant, formula))
        self._trackers.append(constant)

    def from_string(self, text: str) -> None:
        """Adds the declarations and assertions of SMT-LIB text, or nothing if it has an error.

        Its queries, options and requests for output are skipped.
        """
        self._send("")
        self._script, assertions = load(expect(str, text), self._script)
        self.add(assertions)

    def from_file(self, path: File) -> None:
        """Like `from_string`, for a file in UTF-8."""
        try:
            self.from_string(Path(path).read_text(encoding="utf-8-sig"))
        except (ProbantError, UnicodeError) as error:
            raise ProbantError(f"{path}: {error}") from None

    def push(self) -> None:
        """Opens a scope. `with solver:` opens one for its block."""
        self._change("(push 1)")
        self._scopes.append((len(self._assertions), len(self._trackers)))

    def pop(self, num: int = 1) -> None:
        """Closes `num` scopes, and drops their assertions."""
        if not 0 <= expect(int, num) <= len(self._scopes):
            raise ProbantError(f"cannot pop {num} of {len(self._scopes)} open scopes")
        if num:
            self._change(f"(pop {num:d})")
            assertions, trackers = self._scopes[-num]
            del self._assertions[assertions:], self._trackers[trackers:], self._scopes[-num:]

    def __enter__(self) -> Solver:
        self.push()
        return self

    def __exit__(self, *exception: object) -> None:
        self.pop()

    def num_scopes(self) -> int:
        """The number of open scopes."""
        return len(self._scopes)

    def assertions(self) -> list[BoolRef]:
        """The formulas in scope."""
        return list(self._assertions)

    def check(self, *assumptions: Formulas) -> CheckSatResult:
        """Decides whether the assertions and `assumptions` can all hold.

        Other threads run meanwhile, and Ctrl-C raises `KeyboardInterrupt`.
        """
        assumed = list(dict.fromkeys([*self._trackers, *formulas(assumptions)]))
        texts = [self._script.term(formula) for formula in assumed]
        self._send("")
        self._answer, self._model, self._is_interrupted = None, None, False
        answer, self._reason = self._session.check(texts)
        if self._reason == "interrupted" and not self._is_interrupted:
            # That was meant for an earlier query, and came too late for it.
            answer, self._reason = self._session.check(texts)
        self._answer = CheckSatResult(answer)
        positions = self._session.unsat_assumptions() if self._answer is unsat else []
        self._core = [assumed[position] for position in positions]
        return self._answer

    def interrupt(self) -> None:
        """From another thread, makes the running `check` answer `unknown`."""
        self._is_interrupted = True
        self._session.interrupt()

    def model(self) -> ModelRef:
        """The model of the latest `check`, which must have answered `sat`."""
        if self._model is None:
            self._require(sat, "model")
            self._model = ModelRef(self._session, self._script)
        return self._model

    def unsat_core(self) -> list[BoolRef]:
        """After `unsat`, the trackers and assumptions that the refutation uses."""
        self._require(unsat, "core")
        return list(self._core)

    def reason_unknown(self) -> str:
        """Why the latest answer was `unknown`, such as `timeout`."""
        return self._reason

    def sexpr(self) -> str:
        """The declarations and assertions in SMT-LIB."""
        texts = [f"(assert {self._script.term(f)})" for f in (*self._assertions, *self._trackers)]
        return "".join(f"{command}\n" for command in (*self._script.declarations, *texts))

    def to_smt2(self) -> str:
        """A script that asks any SMT-LIB solver what `check()` asks."""
        return f"(set-logic ALL)\n{self.sexpr()}(check-sat)\n"

    def save(self, problem: File, certificate: File) -> None:
        """Writes every command so far and the certificate of every answer, for `probant.check`."""
        if not self._keeps_certificate:
            raise ProbantError("this solver was made with keep_certificate=False")
        self._session.save(problem, certificate)

    def explain(self) -> str:
        """Why each answer so far holds: its model, or the assertions and steps that refute."""
        with TemporaryDirectory() as directory:
            files = Path(directory, "problem.smt2"), Path(directory, "problem.cert")
            self.save(*files)
            return _native.explain(*files)

    def __repr__(self) -> str:
        return repr(self._assertions)

    def _require(self, wanted: CheckSatResult, what: str) -> None:
        if self._answer is not wanted:
            why = f"the answer was {self._answer}" if self._answer else "call check() first"
            raise ProbantError(f"{what} is not available: {why}")

    def _send(self, commands: str) -> None:
        if text := "\n".join(filter(None, (self._script.unsent(), commands))):
            self._session.execute(text)

    def _change(self, commands: str) -> None:
        self._send(commands)
        if self._answer is sat:
            self._answer = None


def SolverFor(logic: str) -> Solver:
    """A solver. The logic is ignored, since all theories are always there."""
    return Solver()


def check(problem: File, certificate: File) -> list[CheckSatResult]:
    """Replays a certificate against its problem, without the solver, and gives each query's answer.

    Raises `CertificateError` unless every query is certified, and `OSError` for a missing file.
    """
    lines = _native.check(problem, certificate).splitlines()
    return [
        sat if line.endswith(": sat, certified") else unsat
        for line in lines
        if line.startswith("query")
    ]


def solve(*constraints: Formulas, **options: int) -> None:
    """Prints a model of the constraints, `no solution` or `failed to solve`."""
    solver = _loaded(constraints, options)
    answer = solver.check()
    print(
        solver.model() if answer is sat else "no solution" if answer is unsat else "failed to solve"
    )


def prove(claim: BoolRef | bool, **options: int) -> None:
    """Prints `proved`, `failed to prove`, or `counterexample` and a model."""
    solver = _loaded(Not(claim), options)
    answer = solver.check()
    if answer is sat:
        print("counterexample", solver.model(), sep="\n")
    else:
        print("proved" if answer is unsat else "failed to prove")


def _loaded(constraints: Formulas, options: dict[str, int]) -> Solver:
    solver = Solver(keep_certificate=False)
    solver.set(**options)
    solver.add(constraints)
    return solver
