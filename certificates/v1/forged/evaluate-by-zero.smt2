; evaluate: asks for the value of 1 div 0.
(assert (distinct (div 1 0) 0))
(check-sat)
