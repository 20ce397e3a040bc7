; verdict: two arrays differ in their defaults only, and no index holds a default.
(declare-const m (Array Bool Int))
(assert (= (select m false) (select m true) 0))
(assert (distinct m ((as const (Array Bool Int)) 0)))
(check-sat)
