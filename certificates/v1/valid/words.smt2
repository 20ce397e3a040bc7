; An identity by ring, and a circuit whose input comes from a unit clause.
(declare-const u (_ BitVec 64))
(declare-const v (_ BitVec 64))
(declare-const w (_ BitVec 4))
(assert (= w #x2))
(check-sat-assuming ((distinct (bvadd u v) (bvadd (bvor u v) (bvand u v)))))
(check-sat-assuming ((bvugt (bvmul w w) #x4)))
