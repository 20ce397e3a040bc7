use super::*;
use probant_certify::{Answer, Certifier, Settings};
use probant_format::{Term, Verdict, dimacs};

#[test]
fn two_logs_may_define_one_variable_differently_and_delete_what_the_other_needs() {
    let cnf = Arc::new(dimacs::read(b"p cnf 2 4 1 2 0 1 -2 0 -1 2 0 -1 -2 0").unwrap());
    let mut certifier = Certifier::for_dimacs(Arc::clone(&cnf), Settings::default()).unwrap();
    let mut first = Proof::for_dimacs(certifier.sink(), 4);
    let lane = Lane::first(&mut first, Some(&cnf)).unwrap();
    let other = lane.another();
    let mut second = Proof::for_dimacs(Some(Box::new(other.clone())), 4);
    let define = |literal| Rule::Rat { clause: vec![literal], hints: vec![], cases: vec![] };
    first.derive(define(Term::at(3)));
    first.hand_out(&mut []);
    second.derive(define(!Term::at(3)));
    let unit = second.rup([Term::at(1)], &[ClauseId(0), ClauseId(1)]);
    let held = other.export(&mut second, vec![unit]).unwrap();
    other.close();
    let unit = lane.import(&mut first, &held.slots)[0];
    drop(held);
    let clause = first.rup([], &[unit, ClauseId(2), ClauseId(3)]);
    first.conclude(cnf.digest(), Verdict::Unsat { clause, core: vec![] });
    assert_eq!(certifier.outcome().unwrap().unwrap().answer(), Answer::Unsat);
}
