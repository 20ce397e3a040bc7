; symmetry: ignores an assumption that tells the constants apart.
(declare-const p Bool)
(declare-const q Bool)
(check-sat-assuming ((and q (not p))))
