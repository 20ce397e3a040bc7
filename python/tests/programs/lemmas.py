Thing = DeclareSort("Thing")
human, mortal = Function("human", Thing, BoolSort()), Function("mortal", Thing, BoolSort())
socrates, x, y, z = Consts("socrates x y z", Thing)
syllogism = And(ForAll(x, Implies(human(x), mortal(x))), human(socrates))
prove(Implies(syllogism, Exists(y, mortal(y))))

before = Function("before", Thing, Thing, BoolSort())
links = before(x, y), before(y, z)
chain = MultiPattern(*links)
solver = Solver()
solver.add(ForAll([x, y, z], Implies(And(*links), before(x, z)), patterns=[chain]))
solver.add(ForAll([x], Not(before(x, x))), before(x, y), before(y, z))
print(solver.check(before(z, x)), solver.unsat_core())

f, n = Function("f", IntSort(), IntSort()), Int("n")
shared = f(n) + 1
prove(Implies(And(shared > 0, ForAll(n, And(shared > n, shared < n + 2))), f(5) == 5))

step = Function("step", Thing, Thing)
solver = Solver()
solver.add(step(step(x)) == x, step(x) != x, f(1) == 2, f(2) == 3)
print(solver.check())
model = solver.model()
print(model.eval(step(step(x))).eq(model[x]), model.eval(step(x) == model[x]), model.eval(f(f(1))))
