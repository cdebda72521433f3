#!/usr/bin/env python3
"""Has Why3 prove goals of its standard library with Finitary and with cvc5, and counts."""

import argparse
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

FILES = "algebra array bag bintree fmap graph list map number pigeon real relations"
# Why3 1.5.1 does not know cvc5, so it gets the driver of its predecessor.
DRIVER = 'prelude "(set-logic ALL)"\nimport "{}/drivers/cvc4_16.gen"\n'
PROVER = """[prover]
name = "cvc5"
version = "installed"
command = "cvc5 --lang=smt2 --full-saturate-quant --tlimit=%t000 %f"
driver = "{}"
"""
RESULT = re.compile(r"^Prover result is: (\w[\w ]*\w)", re.MULTILINE)


def output(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False).stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", default=FILES.split(), help=f"default: {FILES}")
    parser.add_argument("-t", "--time-limit", default="1", help="in seconds; default: 1")
    parser.add_argument("--prover", action="append", help="default: Finitary and cvc5")
    arguments = parser.parse_args()
    data = Path(output("why3", "--print-datadir").strip())
    totals = {prover: Counter[str]() for prover in arguments.prover or ["Finitary", "cvc5"]}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([Path(__file__).parent / "install", folder], check=True, capture_output=True)
        (folder / "cvc5.drv").write_text(DRIVER.format(data))
        with (folder / "finitary.conf").open("a") as configuration:
            configuration.write(PROVER.format(folder / "cvc5.drv"))
        prove = ["why3", "--extra-config", f"{folder}/finitary.conf", "prove"]
        for file in arguments.files:
            for prover, total in totals.items():
                source = data / "stdlib" / f"{file}.mlw"
                text = output(*prove, "-P", prover, "-t", arguments.time_limit, source)
                results = Counter(RESULT.findall(text))
                total.update(results)
                print(file, prover, dict(results), flush=True)
    for prover, total in totals.items():
        print(f"{prover}: {total['Valid']} of {total.total()} goals proved;", dict(total))


if __name__ == "__main__":
    main()
