; verdict: the model ignores an assertion that the reader does not support.
(assert (forall ((k Int)) (< k k)))
(check-sat)
