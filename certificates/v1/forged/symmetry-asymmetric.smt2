; symmetry: exchanges constants that the assertions tell apart.
(declare-const p Bool)
(declare-const q Bool)
(assert (and q (not p)))
(check-sat)
