; congruence: takes the arguments of a declared function crosswise.
(declare-const i Int)
(declare-fun f (Int Int) Int)
(assert (distinct (f i 0) (f 0 i)))
(check-sat)
