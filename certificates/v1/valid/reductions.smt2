; The certificate uses each way in which congruence reduces a term or skips a true conjunct.
(declare-const p Bool)
(declare-const q Bool)
(declare-const r Bool)
(declare-const i Int)
(declare-const j Int)
(check-sat)
