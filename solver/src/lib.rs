//! A SAT and SMT solver whose every answer is replayed by an independent checker.
