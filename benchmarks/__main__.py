"""Print every benchmark as a Markdown table: `python -m benchmarks [--scale 1 10] [NAME ...]`."""

import argparse
import importlib
import tempfile
from pathlib import Path


def main() -> None:
    names = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(names)}")
    parser.add_argument("--scale", nargs="+", type=int, default=[1, 10], help="multiples of the usual size")
    arguments = parser.parse_args()
    print("| benchmark | size | ours | peer or baseline | ratio | target | met |\n" + "|---" * 7 + "|")
    for name in arguments.names or names:
        module = importlib.import_module(f"benchmarks.bench_{name}")
        for scale in arguments.scale:
            with tempfile.TemporaryDirectory() as folder:
                for result in module.run(scale, Path(folder)):
                    met = "" if result.met is None else "yes" if result.met else "**no**"
                    cells = (
                        result.name,
                        f"{scale}x",
                        result.ours,
                        result.peer,
                        result.ratio,
                        result.target,
                        met,
                    )
                    print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
