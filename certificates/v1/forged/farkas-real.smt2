; farkas: tightens the bounds of a real.
(declare-const x Real)
(assert (< 0 x))
(assert (< x 1))
(check-sat)
