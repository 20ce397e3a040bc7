; rat: flips an atom of arithmetic.
(declare-const x Real)
(assert (< x 0))
(check-sat)
