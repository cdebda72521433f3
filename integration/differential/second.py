"""cvc5, as a second opinion beside Z3's."""

import cvc5

# cvc5's own count of work, and a time limit for the loops in which it counts none.
OPTIONS = {"rlimit": "5000", "tlimit-per": "300", "arrays-exp": "true", "incremental": "false"}


def solve(script: str) -> str:
    """`sat`, `unsat`, or `unknown`, which includes a script that cvc5 refuses."""
    solver = cvc5.Solver(cvc5.TermManager())
    for name, value in OPTIONS.items():
        solver.setOption(name, value)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, f"(set-logic ALL){script}", "script")
    try:
        while not (command := parser.nextCommand()).isNull():
            if command.invoke(solver, parser.getSymbolManager()).startswith("(error"):
                return "unknown"
        result = solver.checkSat()
    except RuntimeError:
        return "unknown"
    return "sat" if result.isSat() else "unsat" if result.isUnsat() else "unknown"
