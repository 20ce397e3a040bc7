; assume: cites an assertion that is no longer in scope.
(push 1)
(assert false)
(pop 1)
(check-sat)
