; Two ways to find the middle of a range of bytes. The first can overflow and leave the range,
; and the model shows how. The second never does.
(set-logic QF_BV)
(declare-const low (_ BitVec 8))
(declare-const high (_ BitVec 8))
(define-fun half ((x (_ BitVec 8))) (_ BitVec 8) (bvlshr x #x01))
(define-fun in-range ((x (_ BitVec 8))) Bool (and (bvule low x) (bvule x high)))
(assert (bvule low high))

(push 1)
(assert (not (in-range (half (bvadd low high)))))
(check-sat)
(get-value (low high (half (bvadd low high))))
(pop 1)

(assert (not (in-range (bvadd low (half (bvsub high low))))))
(check-sat)
