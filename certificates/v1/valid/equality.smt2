; By symmetry c = a, which congruence refutes.
(declare-sort U 0)
(declare-const a U)
(declare-const b U)
(declare-const c U)
(declare-fun f (U) U)
(assert (or (= c a) (= c b)))
(assert (distinct (f a) (f b) (f c)))
(check-sat)
