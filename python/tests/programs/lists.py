List = Datatype("List")
List.declare("cons", ("car", IntSort()), ("cdr", List))
List.declare("nil")
List = List.create()
cons, car, cdr, nil = List.cons, List.car, List.cdr, List.nil
xs, ys = Consts("xs ys", List)
prove(
    Implies(
        And(List.is_cons(xs), List.is_cons(ys), car(xs) == car(ys), cdr(xs) == cdr(ys)), xs == ys
    )
)
prove(xs != cons(1, xs))
solver = Solver()
solver.add(xs == cons(1, ys), List.is_cons(ys), car(ys) == car(xs) - 3, cdr(ys) == nil)
print(solver.check(), solver.model()[xs], solver.model().eval(cons(0, cdr(xs))))

Tree, Forest = Datatype("Tree"), Datatype("Forest")
Tree.declare("node", ("children", Forest))
Forest.declare("nil")
Forest.declare("cons", ("first", Tree), ("rest", Forest))
Tree, Forest = CreateDatatypes(Tree, Forest)
tree = Const("tree", Tree)
solver.add(Forest.is_nil(Tree.children(tree)))
print(solver.check(), solver.model()[tree])

Colour, (red, green, blue) = EnumSort("Colour", ["red", "green", "blue"])
colour = Const("colour", Colour)
solve(colour != red, colour != blue)
