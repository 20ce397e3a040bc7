; define: asks for 0·(i div 0) + (i mod 0) = i.
(declare-const i Int)
(assert (distinct (+ (* 0 (div i 0)) (mod i 0)) i))
(check-sat)
