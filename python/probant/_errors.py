"""The package's exceptions. The native module raises them too."""


class ProbantError(Exception):
    """A term, a text or a request is wrong. The message names the cause."""


class CertificateError(ProbantError):
    """The checker did not accept a certificate. Raised by a solver, this is a bug in Probant."""


Z3Exception = ProbantError
