"""What Z3 has not, and what must hold for odd, wrong or large input."""

import signal
import subprocess
import sysconfig
import threading
from fractions import Fraction
from pathlib import Path

import pytest

import probant as p
from probant import CertificateError, ProbantError, sat, unknown, unsat

x, y = p.Ints("x y")


def solver_of(*formulas):
    solver = p.Solver()
    solver.add(*formulas)
    return solver


def model_of(*formulas):
    solver = solver_of(*formulas)
    assert solver.check() == sat
    return solver.model()


def test_saved_answers_are_checked_by_the_package_and_both_programs(tmp_path):
    solver = solver_of(x > 0)
    assert [solver.check(), solver.check(x < 1)] == [sat, unsat]
    files = tmp_path / "a.smt2", tmp_path / "a.cert"
    solver.save(*files)
    assert p.check(*files) == [sat, unsat]
    assert "(assert (> x 0))" in solver.explain()
    scripts = Path(sysconfig.get_path("scripts"))
    assert subprocess.check_output([scripts / "probant", files[0]]).split() == [b"sat", b"unsat"]
    assert b"query 2: unsat, certified" in subprocess.check_output(
        [scripts / "probant-check", *files]
    )
    files[0].write_text(files[0].read_text().replace("x 0", "x (- 1)"))
    with pytest.raises(CertificateError, match="another problem"):
        p.check(*files)
    with pytest.raises(OSError, match="missing"):
        p.check(files[0], tmp_path / "missing")
    with pytest.raises(OSError):
        solver.save(tmp_path / "missing" / "a.smt2", files[1])


NAMES = ["a b", "a|b", "a%7Cb", "|a|", "a", "(", ")", "a) (assert false", "", "%", "1", "-1", "#b1"]
NAMES += [
    "and",
    "true",
    "let",
    "+",
    "abs",
    "@0",
    ".x.0",
    "x!0",
    "é\n\r\\",
    "\ud800",
    ";",
    '"',
    "Int",
]
NAMES += ["(as @U_0 U)", "check-sat", "is-a", "bvadd", ":named", "String", "Set"]


def test_any_string_is_a_name():
    constants = p.Ints(NAMES)
    model = model_of([c + 0 == n - 1 for n, c in enumerate(constants)])
    assert [int(model.eval(c + 1)) for c in constants] == list(range(len(NAMES)))
    assert sorted(function.name() for function in model) == sorted(NAMES)


@pytest.mark.parametrize("name", NAMES, ids=ascii)
def test_one_name_serves_for_everything_at_once(name):
    sort = p.DeclareSort(name)
    kind, (only, other) = p.EnumSort(name, [name, "other"])
    a, b, f = p.Const(name, sort), p.Const("b", sort), p.Function(name, sort, kind)
    solver = solver_of(f(a) != other, f(b) == other, p.Int(name) == 1, p.Real(name) == 0.5)
    assert solver.check() == sat
    model = solver.model()
    assert model.eval(f(a)).eq(only) and model.eval(p.If(True, b, a)).eq(model[b])
    assert model[p.Real(name)].as_fraction() == Fraction(1, 2)
    solver.assert_and_track(p.ForAll([a, p.Int(name)], f(a) == only), name)
    assert solver.check() == unsat
    assert [tracker.decl().name() for tracker in solver.unsat_core()] == [name]


@pytest.mark.parametrize(
    "action, cause",
    [
        (lambda: x + p.BitVec("w", 8), "sort mismatch"),
        (lambda: p.BitVec("v", 4) & p.BitVec("w", 8), r"BitVec\(8\), not BitVec\(4\)"),
        (lambda: p.And(x), "sort Int, not Bool"),
        (lambda: p.Real("r") % 2, "needs integers"),
        (lambda: x + "one", "'one' is not a value"),
        (lambda: x < float("nan"), "nan is not a value"),
        (lambda: x**y, "exponent"),
        (lambda: 0 < x < 5, "no Python truth value"),
        (lambda: p.BitVec("w", 0), "width"),
        (lambda: p.Extract(8, 0, p.BitVec("w", 8)), "no bits 8"),
        (lambda: p.Function("f", p.IntSort(), p.IntSort())(1, 2), "takes 1 arguments"),
        (lambda: p.ForAll(x + 1, True), "can be bound"),
        (lambda: p.Datatype("Empty").create(), "Empty has no constructor"),
        (lambda: p.Solver().pop(), "0 open scopes"),
        (lambda: p.Solver().model(), "call check"),
        (lambda: p.Solver().set(timeuot=1), "timeuot"),
        (lambda: p.Solver().set(timeout=-1), "whole number"),
        (lambda: p.Solver(keep_certificate=False).explain(), "keep_certificate"),
        (lambda: p.Solver().from_string("\n (assert"), "line 2 column 2"),
        (lambda: p.Solver().from_string("(check-sat)\n(assert z)"), "line 2 column 9: 'z'"),
        (lambda: solver_of(x > y).from_string("(declare-const x Real)"), "other sorts"),
        (lambda: p.Solver().from_string("(push 1)"), "push"),
    ],
)
def test_an_error_names_its_cause(action, cause):
    with pytest.raises(ProbantError, match=cause):
        action()


def test_an_error_loses_nothing():
    solver = solver_of(x == 1)
    with pytest.raises(ProbantError):
        solver.add(x == 2, 3)
    with pytest.raises(ProbantError):
        solver.from_string("(declare-const z Int) (assert false) (assert z)")
    assert solver.check(p.Bool("z")) == sat and int(solver.model()[x]) == 1


def test_a_model_outlives_its_scope_with_its_unlisted_choices():
    draft = p.Datatype("Option")
    draft.declare("none")
    draft.declare("some", ("content", p.IntSort()))
    option, a = draft.create(), p.Array("a", p.IntSort(), p.RealSort())
    f = p.Function("f", p.IntSort(), p.IntSort())
    facts = [y == 0, x / y == 5, x % y == 6, option.content(option.none) == 7, a[3] == -0.25]
    facts += [f(1) == 2, f(2) == 3]
    with p.Solver() as solver:
        solver.add(facts)
        assert solver.check() == sat
        model = solver.model()
    assert solver.check(False) == unsat
    assert all(p.is_true(model.eval(fact)) for fact in facts)
    assert float(model.eval(model[a][3])) == -0.25
    *rows, otherwise = model[f].as_list()
    table = {int(argument): value for argument, value in rows}
    assert [int(table.get(n, otherwise)) for n in (1, 2)] == [2, 3]
    assert int(model.eval(p.Int("unseen") * 0, model_completion=True)) == 0


def test_text_shares_its_constants_but_not_its_labels():
    solver = p.Solver()
    solver.from_string("(define-sort N () Int) (declare-const x N) (assert (! (= x 1) :named y))")
    assert solver.check(y == x + 1) == sat and int(solver.model()[y]) == 2


def test_numbers_of_any_size():
    assert int(model_of(x + 1 == -(10**5000))[x]) == -(10**5000) - 1


def test_long_deep_and_shared_terms():
    flags = p.BoolVector("b", 100_000)
    chain = doubled = x
    for _ in range(100_000):
        chain = chain + 1
    for _ in range(200):
        doubled = doubled + doubled
    assert len(repr(chain)) < 5000 and len(repr(doubled)) < 5000
    model = model_of(p.And(flags), x == 1, y == doubled)
    assert model[flags[-1]] and int(model[y]) == 2**200 and int(model.eval(chain)) == 100_001


def hard_solver():
    """Factoring a product of two primes of 61 and 89 bits, in a scope of its own."""
    a, b = p.BitVecs("a b", 96)
    factors = p.And(
        p.ZeroExt(96, a) * p.ZeroExt(96, b) == (2**61 - 1) * (2**89 - 1), a != 1, b != 1
    )
    solver = p.Solver(keep_certificate=False)
    solver.set(timeout=120_000)
    solver.push()
    solver.add(factors)
    return solver


def test_ctrl_c_stops_a_solve_during_which_other_threads_run():
    solver = hard_solver()
    # A test runner in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        solver.check()
    solver.pop()
    assert solver.check() == sat


def test_limits_and_interrupts():
    solver = hard_solver()
    threading.Timer(0.3, solver.interrupt).start()
    assert (solver.check(), solver.reason_unknown()) == (unknown, "interrupted")
    solver.interrupt()
    solver.set(timeout=20)
    assert (solver.check(), solver.reason_unknown()) == (unknown, "timeout")
    with pytest.raises(ProbantError, match="unknown"):
        solver.model()


def test_models_of_quantified_formulas():
    f, sort = p.Function("f", p.IntSort(), p.IntSort()), p.DeclareSort("U")
    g, (u, v) = p.Function("g", sort, sort), p.Consts("u v", sort)
    model = model_of(p.ForAll(x, f(x) > x), y == f(3))
    assert int(model.eval(f(1000))) > 1000 and model.eval(f(3)).eq(model[y])
    assert "f = [" in repr(model)
    model = model_of(p.ForAll(u, p.And(g(u) != u, g(g(u)) == u)), g(v) != v)
    assert model.eval(g(g(v))).eq(model[v]) and not model.eval(g(v) == v)
