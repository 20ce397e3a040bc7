//! Drives Probant through the easy-smt crate: by the path in the first argument, and as the `z3`
//! and `cvc5` on the PATH with the crate's own defaults.

use easy_smt::{Context, ContextBuilder, Response};
use std::io;

fn converse(mut context: Context) -> io::Result<()> {
    context.set_option(":produce-unsat-cores", context.true_())?;
    context.set_logic("QF_BV")?;
    let byte = context.bit_vec_sort(context.numeral(8));
    let x = context.declare_const("x", byte)?;
    let triple = context.bvmul(x, context.binary(8, 3));
    context.assert(context.named("inverse", context.eq(triple, context.binary(8, 1))))?;
    assert_eq!(context.check()?, Response::Sat);
    let value = context.get_value(vec![x])?[0].1;
    assert_eq!(context.get_u8(value), Some(171));

    context.push()?;
    context.assert(context.named("small", context.bvult(x, context.binary(8, 100))))?;
    assert_eq!(context.check()?, Response::Unsat);
    let core = context.get_unsat_core()?;
    assert_eq!(context.display(core).to_string(), "(inverse small)");
    context.pop()?;
    assert_eq!(context.check()?, Response::Sat);
    Ok(())
}

fn main() -> io::Result<()> {
    let probant = std::env::args().nth(1).expect("the path to probant is given");
    converse(ContextBuilder::new().solver(probant).build()?)?;
    converse(ContextBuilder::new().with_z3_defaults().build()?)?;
    converse(ContextBuilder::new().with_cvc5_defaults().build()?)
}
