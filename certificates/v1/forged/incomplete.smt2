; end: the second query has no verdict.
(check-sat)
(check-sat)
