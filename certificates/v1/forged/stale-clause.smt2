; verdict: uses the first refutation again after its assertion is gone.
(declare-const p Bool)
(push 1)
(assert false)
(check-sat)
(pop 1)
(assert p)
(check-sat)
