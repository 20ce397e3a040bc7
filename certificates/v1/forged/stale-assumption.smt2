; verdict: the final clause negates an assumption of the query before.
(declare-const p Bool)
(assert p)
(check-sat-assuming ((not p)))
(check-sat-assuming (p))
