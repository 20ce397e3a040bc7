; farkas: gives an inequality a negative multiplier.
(declare-const x Real)
(assert (>= x 1))
(assert (>= x 2))
(check-sat)
