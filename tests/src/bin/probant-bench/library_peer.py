"""Runs an SMT-LIB file through a solver that is installed as a Python library.

Usage: library_peer.py {bitwuzla|cvc5} [--incremental] [FILE]
Without a file it only loads the library, which is how the benchmark measures start-up.
"""

import importlib
import sys
from types import ModuleType


def run_bitwuzla(bitwuzla: ModuleType, path: str) -> None:
    # The parser prints the replies itself, and is always incremental.
    bitwuzla.Parser(bitwuzla.TermManager(), bitwuzla.Options()).parse(path)


def run_cvc5(cvc5: ModuleType, path: str, is_incremental: bool) -> None:
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("incremental", "true" if is_incremental else "false")
    solver.setOption("arrays-exp", "true")
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, path)
    while not (command := parser.nextCommand()).isNull():
        print(command.invoke(solver, parser.getSymbolManager()), end="", flush=True)


def main(arguments: list[str]) -> None:
    if not arguments or arguments[0] not in ("bitwuzla", "cvc5"):
        sys.exit(__doc__)
    name, *rest = arguments
    library = importlib.import_module(name)
    for path in (word for word in rest if word != "--incremental"):
        if name == "bitwuzla":
            run_bitwuzla(library, path)
        else:
            run_cvc5(library, path, "--incremental" in rest)


if __name__ == "__main__":
    main(sys.argv[1:])
