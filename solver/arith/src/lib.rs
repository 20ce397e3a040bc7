//! Linear real and integer arithmetic for the Probant solver.
//!
//! Like every `probant-*` crate under the solver, this one is internal: it may change in any release.

#![forbid(unsafe_code)]

mod arith;
mod atoms;
mod eliminator;
mod graph;
mod integer;
mod linear;
mod model;
mod simplex;
mod tableau;
mod variables;

pub use arith::Arith;

// TUNE
pub(crate) fn tune(index: usize, default: i64) -> i64 {
    static VALUES: std::sync::LazyLock<[Option<i64>; 32]> = std::sync::LazyLock::new(|| {
        std::array::from_fn(|index| std::env::var(format!("T{index}")).ok()?.parse().ok())
    });
    VALUES[index].unwrap_or(default)
}
