; The certificate blasts each operator, and then states the circuit gate by gate.
(declare-const p Bool)
(declare-const q Bool)
(declare-const u (_ BitVec 5))
(declare-const v (_ BitVec 5))
(check-sat)
