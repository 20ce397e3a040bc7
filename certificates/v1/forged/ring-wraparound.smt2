; ring: expands a narrow sum as if it did not wrap around.
(declare-const w (_ BitVec 4))
(assert (distinct (concat #x0 (bvadd w w)) (bvadd (concat #x0 w) (concat #x0 w))))
(check-sat)
