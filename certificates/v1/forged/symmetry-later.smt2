; verdict: the second query uses what symmetry concluded in the first.
(declare-const p Bool)
(declare-const q Bool)
(check-sat)
(assert (and q (not p)))
(check-sat)
