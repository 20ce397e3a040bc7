"""Writes many of cargo-mutants' mutants into one source file, each behind a run-time switch."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import tree_sitter_rust
from tree_sitter import Language, Node, Parser

# Added to the format crate. A run activates mutant $MUTANT, or lists those it reaches in $REACHED.
RUNTIME = b"""
pub mod mutant {
    static mut IS_OFF: [bool; 1 << 16] = [false; 1 << 16];
    #[inline(always)]
    pub fn on(number: usize) -> bool { unsafe { !IS_OFF[number] && first_visit(number) } }
    fn first_visit(number: usize) -> bool {
        use std::{env::var, io::Write, sync::LazyLock};
        static ACTIVE: LazyLock<Option<usize>> = LazyLock::new(|| var("MUTANT").ok()?.parse().ok());
        if *ACTIVE == Some(number) { return true; }
        unsafe { IS_OFF[number] = true; }
        if let Ok(path) = var("REACHED") {
            let mut file = std::fs::File::options().append(true).open(path).unwrap();
            file.write_all(format!("{number} ").as_bytes()).unwrap();
        }
        false
    }
}
"""
PARSER = Parser(Language(tree_sitter_rust.language()))


@dataclass
class Mutant:
    number: int
    name: str
    genre: str
    start: int
    end: int
    replacement: bytes
    # "switched", or "rebuilt" where no switch can stand; in the end its outcome.
    state: str = "switched"

    @property
    def key(self) -> str:
        """The name without line and column, which outlasts edits elsewhere in the file."""
        return re.sub(r":\d+:\d+:", ":", self.name, count=1)


@dataclass
class Source:
    path: Path
    text: bytes
    mutants: list[Mutant] = field(default_factory=list)

    def add(self, number: int, listed: dict[str, Any]) -> None:
        lines = self.text.decode().split("\n")

        def offset(place: dict[str, int]) -> int:
            before = [*lines[: place["line"] - 1], lines[place["line"] - 1][: place["column"] - 1]]
            return len("\n".join(before).encode())

        start, end = offset(listed["span"]["start"]), offset(listed["span"]["end"])
        if listed["genre"] == "StructField" and self.text[end : end + 1] == b",":
            end += 1
        replacement = listed["replacement"].encode()
        mutant = Mutant(number, listed["name"], listed["genre"], start, end, replacement)
        if mutant.genre == "FnValue" and "impl" in listed["function"]["return_type"]:
            mutant.state = "rebuilt"
        self.mutants.append(mutant)

    def with_only(self, mutant: Mutant, start: int = 0, end: int | None = None) -> bytes:
        return self.text[start : mutant.start] + mutant.replacement + self.text[mutant.end : end]

    def with_switches(self) -> bytes:
        """The text with its switched mutants. Comments bracket each, for `blame`."""
        root, sites = PARSER.parse(self.text).root_node, dict[tuple[int, int], list[Mutant]]()
        for mutant in self.mutants:
            if mutant.state == "switched" and (site := place(root, mutant)):
                sites.setdefault(site, []).append(mutant)
        # An insertion comes before a site that starts there, and a site before those inside it.
        queue = sorted(sites, key=lambda site: (site[0], site[0] != site[1], -site[1]))

        def render(start: int, end: int) -> bytes:
            pieces = []
            while queue and queue[0][0] < end:
                first, last = queue.pop(0)
                pieces.append(self.text[start:first])
                pieces.append(self.switch(sites[first, last], first, last, render(first, last)))
                start = last
            return b"".join(pieces) + self.text[start:end]

        return render(0, len(self.text))

    def switch(self, mutants: list[Mutant], start: int, end: int, original: bytes) -> bytes:
        crate = b"crate" if "proof-format" in self.path.parts else b"probant_format"
        tests = [b"%s::mutant::on(%d)" % (crate, mutant.number) for mutant in mutants]
        choices = b""
        for mutant, test in zip(mutants, tests):
            if mutant.genre == "FnValue":
                choice = b"if %s { return %s; }" % (test, mutant.replacement)
            elif mutant.genre == "MatchArm":
                choice = b"if !%s" % test
            else:
                choice = b"_ if %s => %s," % (test, self.with_only(mutant, start, end))
            choices += b" /*<%d*/%s/*>*/ " % (mutant.number, choice)
        if start == end:
            return choices
        numbers = b" ".join(b"%d" % mutant.number for mutant in mutants)
        arms = b"_ if !(%s) => %s,%s_ => unreachable!()" % (b" | ".join(tests), original, choices)
        return b" /*<site %s*/(match () { %s })/*>*/ " % (numbers, arms)


def place(root: Node, mutant: Mutant) -> tuple[int, int] | None:
    """The expression that the mutant replaces, or the point at which its switch is inserted."""
    node, path = root.descendant_for_byte_range(mutant.start, mutant.start + 1), list[Node]()
    while node:
        path.append(node)
        node = node.parent
    is_constant = re.compile(rb"(pub(\(\w+\))? )?(const|static) ")
    if any(n.type.endswith("_item") and is_constant.match(n.text or b"") for n in path):
        mutant.state = "rebuilt"
        return None
    if mutant.genre == "FnValue":
        return mutant.start, mutant.start
    if mutant.genre == "MatchArmGuard":
        return mutant.start, mutant.end
    if mutant.genre == "MatchArm":
        arms = next(n for n in path if n.type == "match_block").named_children
        if not any((arm.text or b"").startswith(b"_ =>") for arm in arms):
            mutant.state = "rebuilt"
            return None
        pattern = next(n for n in path if n.type == "match_pattern")
        return pattern.end_byte, pattern.end_byte
    if mutant.genre == "StructField":
        site = next(n for n in path if n.type == "struct_expression")
        return site.start_byte, site.end_byte
    if path[1].type == "let_chain":
        mutant.state = "unviable"
        return None
    if path[1].type == "negative_literal":
        mutant.state = "rebuilt"
        return None
    # Another operator may bind differently, so the whole chain is replaced.
    chain = ("binary_expression", "unary_expression")
    site = next(n for n, outer in pairwise(path[1:]) if outer.type not in chain)
    return site.start_byte, site.end_byte


def blame(switched: bytes, offset: int) -> tuple[str, list[int]]:
    """What a compiler error at `offset` says of which mutants."""
    stack: list[bytes] = []
    for bracket in re.finditer(rb"/\*<([\w ]+)\*/|/\*>\*/", switched[:offset]):
        if bracket[1]:
            stack.append(bracket[1])
        else:
            stack.pop()
    words = stack[-1].split() if stack else []
    state = "rebuilt" if b"site" in words else "unviable"
    return state, [int(word) for word in words if word.isdigit()]
