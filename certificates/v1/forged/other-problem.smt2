; verdict: the digest is that of a problem that lacks this comment.
(check-sat)
