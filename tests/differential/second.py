"""cvc5, as a second opinion beside Z3's.

It runs in a process of its own, since some of its loops heed neither of its limits.
"""

import multiprocessing

import cvc5

OPTIONS = {"rlimit": "5000", "tlimit-per": "300", "arrays-exp": "true", "incremental": "false"}
PATIENCE_SECONDS = 5


class SecondPeer:
    def __init__(self) -> None:
        self.pool = multiprocessing.Pool(1)

    def solve(self, script: str) -> str:
        """`sat`, `unsat`, or `unknown`, which includes a script that cvc5 refuses or dies on."""
        try:
            return self.pool.apply_async(solve_here, [script]).get(PATIENCE_SECONDS)
        except multiprocessing.TimeoutError:
            self.close()
            self.pool = multiprocessing.Pool(1)
            return "unknown"

    def close(self) -> None:
        self.pool.terminate()


def solve_here(script: str) -> str:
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
