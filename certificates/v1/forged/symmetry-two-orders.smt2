; symmetry: prefers p in one step and q in the next.
(declare-const p Bool)
(declare-const q Bool)
(assert (xor p q))
(check-sat)
