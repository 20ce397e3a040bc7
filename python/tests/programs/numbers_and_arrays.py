x, y = Ints("x y")
r = Real("r")
for left, right in [(7, 2), (-7, 2), (7, -2), (-7, -2)]:
    solver = Solver()
    solver.add(x == left, y == right, 3 * r == x)
    print(solver.check())
    model = solver.model()
    terms = [
        x / y,
        x % y,
        9 / y,
        9 - x,
        -x,
        x + r,
        r / y,
        r * 0.1,
        ToInt(r),
        ToReal(x) / 2,
        IsInt(r),
    ]
    print([model.eval(term) for term in terms], model[r].as_fraction(), model[r].as_decimal(3))
    print(model.eval(x**3 == left**3), model[Int("unseen")], model.eval(Int("unseen")))
print(x + y * 2 > 3, (x - (y - 1)) * x, And(x < y, Not(x == y)), If(x < y, x, y))

print(bool(x == x), bool(x == y), x in [y, Int("x")], {x: 1}[Int("x")], bool(BoolVal(False)))
for formula in (x < y, x != y, Bool("p")):
    try:
        print(bool(formula))
    except Z3Exception:
        print("no truth value")

a = Array("a", IntSort(), IntSort())
prove(Implies(x != y, Store(a, x, 1)[y] == Select(a, y)))
prove(K(IntSort(), 4)[x] == 4)

solver = Solver()
solver.from_string("(declare-const x Int) (define-fun two () Int 2) (assert (= (* two x) 14))")
solver.add(y == x + 1)
copy = Solver()
copy.from_string(solver.to_smt2())
print(solver.check(), copy.check(), copy.model()[y], solver.model().eval(x * y))
