; blast: reads a negated equation as an equation.
(declare-const w (_ BitVec 4))
(assert (distinct w #x2))
(assert (bvugt w #x3))
(check-sat)
