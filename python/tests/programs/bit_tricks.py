x, y = BitVecs("x y", 16)
prove(And(x != 0, x & (x - 1) == 0) == Or([x == 1 << i for i in range(16)]))
prove((x ^ (x >> 15)) - (x >> 15) == If(x < 0, -x, x))
prove((x & y) + LShR(x ^ y, 1) == Extract(16, 1, ZeroExt(1, x) + ZeroExt(1, y)))
prove(RotateLeft(x, 8) == Concat(Extract(7, 0, x), Extract(15, 8, x)))
solve(x * 3 == 1)

u, v = BitVecs("u v", 8)
for left, right in [(200, 7), (7, 200), (129, 0), (128, 255), (77, 3)]:
    solver = Solver()
    solver.add(u == left, v == right)
    print(solver.check())
    model = solver.model()
    words = [u / v, u % v, UDiv(u, v), URem(u, v), SRem(u, v), u >> v, LShR(u, v), u << v, ~u]
    words += [3 - u, 100 / v, 1 << v, u | v, RotateRight(u, v), SignExt(4, u), Product(u, v)]
    words += [Int2BV(BV2Int(u) - 300, 5)]
    print([model.eval(word).as_signed_long() for word in words], model.eval(BV2Int(u, True)))
    tests = [u < v, u <= v, u > v, u >= v, ULT(u, v), ULE(u, v), UGT(u, v), UGE(u, v)]
    print([bool(model.eval(test)) for test in tests])
