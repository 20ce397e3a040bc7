; A cache holds the result of a function for one key. A hit returns what a call would.
(set-logic QF_UF)
(declare-sort Key 0)
(declare-sort Value 0)
(declare-fun compute (Key) Value)
(declare-const cached-key Key)
(declare-const cached-value Value)
(declare-const request Key)

(assert (! (= cached-value (compute cached-key)) :named invariant))
(define-fun lookup () Value (ite (= request cached-key) cached-value (compute request)))
(assert (! (distinct lookup (compute request)) :named wrong-result))
(check-sat)
