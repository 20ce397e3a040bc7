; congruence: skips a conjunct that is not known to be true.
(declare-const p Bool)
(declare-const q Bool)
(declare-const r Bool)
(assert (distinct (and p q r) (and p r)))
(check-sat)
