import json
import os
import sys
from pathlib import Path


def strain(x):
    with Path(os.environ["SOLVER_CALLS"]).open("a") as calls:
        print(x, file=calls)
    if x > 1.3:
        raise ArithmeticError("no convergence")
    return 0.005 + 0.0002 * x


if __name__ == "__main__":
    x = float(Path("deck.txt").read_text().split("=")[1])
    Path(sys.argv[1]).write_text(json.dumps({"strain": strain(x)}))
