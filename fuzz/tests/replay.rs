//! Runs each fuzz target on its seeds and on seeded mutations of them.

use fastrand::Rng;
use std::fs;

fn mutate(data: &mut Vec<u8>, rng: &mut Rng) {
    let (at, from) = (rng.usize(..=data.len()), rng.usize(..=data.len()));
    let length = rng.usize(1..12);
    let copied = data[from..data.len().min(from + length)].to_vec();
    match (rng.u8(..9), data.get_mut(at)) {
        (0 | 1, Some(byte)) => *byte ^= 1 << rng.u8(..8),
        (2 | 3, Some(byte)) => *byte = copied.first().copied().unwrap_or(0),
        (4, Some(byte)) => *byte = rng.u8(250..),
        (5 | 6, _) => drop(data.drain(at..data.len().min(at + length))),
        (7, _) => data.truncate(at),
        _ => drop(data.splice(at..at, copied)),
    }
}

fn replay(target: fn(&[u8]), directory: &str, rounds: usize) {
    let files = fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let mut seeds = Vec::from_iter(files.filter_map(|path| fs::read(path).ok()));
    seeds.sort();
    seeds.iter_mut().for_each(|seed| seed.truncate(2048));
    assert!(!seeds.is_empty());
    seeds.iter().for_each(|seed| target(seed));
    let mut rng = Rng::with_seed(1);
    for seed in seeds.iter().cycle().take(rounds) {
        let mut data = seed.clone();
        (0..rng.u8(1..4)).for_each(|_| mutate(&mut data, &mut rng));
        target(&data);
    }
}

#[test]
fn source() {
    replay(probant_fuzz::source, "seeds/source", 500);
}

#[test]
fn dimacs() {
    replay(probant_fuzz::dimacs, "seeds/dimacs", 2_000);
}

#[test]
fn smtlib() {
    replay(probant_fuzz::smtlib, "seeds/smtlib", 300);
}

#[test]
fn lrat() {
    replay(probant_fuzz::lrat, "seeds/lrat", 1_000);
}

#[test]
fn certificate() {
    replay(probant_fuzz::certificate, "../certificates/v1/valid", 300);
    replay(probant_fuzz::certificate, "../certificates/v2/valid", 200);
}
