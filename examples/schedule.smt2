; Can a release ship within 8 hours? Tests and documentation follow the build and share one
; machine, so they cannot overlap. Each variable is the hour at which a job starts.
(set-option :produce-unsat-cores true)
(set-logic QF_LIA)
(declare-const build Int)
(declare-const test Int)
(declare-const docs Int)
(declare-const notes Int)

(assert (! (>= build 0) :named start))
(assert (! (>= test (+ build 3)) :named test-after-build))
(assert (! (>= docs (+ build 3)) :named docs-after-build))
(assert (! (>= notes (+ build 1)) :named notes-after-build))
(assert (! (or (>= docs (+ test 4)) (>= test (+ docs 2))) :named one-machine))
(assert (! (and (<= (+ test 4) 8) (<= (+ docs 2) 8)) :named deadline))
(check-sat)
(get-unsat-core)
