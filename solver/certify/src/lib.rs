//! Runs Probant's checker beside the search and saves certificates.
