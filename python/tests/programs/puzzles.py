letters = Ints("s e n d m o r y")
s, e, n, d, m, o, r, y = letters


def number(*digits):
    return Sum([digit * 10**place for place, digit in enumerate(reversed(digits))])


solver = Solver()
solver.add(Distinct(letters), *[And(0 <= x, x <= 9) for x in letters], s > 0, m > 0)
solver.add(number(s, e, n, d) + number(m, o, r, e) == number(m, o, n, e, y))
print(solver.check(), [solver.model()[x].as_long() for x in letters])

queens = IntVector("q", 6)
solver = Solver()
solver.add(*[And(q >= 0, q < 6) for q in queens], Distinct(queens))
solver.add([Abs(queens[i] - queens[j]) != i - j for i in range(6) for j in range(i)])
models = []
while solver.check() == sat:
    models.append(solver.model())
    solver.add(Or([q != models[-1][q] for q in queens]))
print(sorted([model.eval(q + 1).as_long() for q in queens] for model in models))

seats = [BoolVector(f"pigeon{i}", 3) for i in range(4)]
solve([Or(row) for row in seats] + [AtMost(*column, 1) for column in zip(*seats)])
a, b, c = Bools("a b c")
prove(AtLeast(a, b, c, 2) == PbGe([(a, 2), (b, 2), (c, 3)], 4))
prove((Sum([If(p, 1, 0) for p in (a, b)]) == 1) == Xor(a, b))
prove(~(a & b) == (~a | ~b))
