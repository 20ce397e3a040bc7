; verdict: the model gives an integer the value 1/2.
(declare-const i Int)
(assert (< 0 i 1))
(check-sat)
