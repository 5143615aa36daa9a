"""Runs without measures, against 0.1.0. Run `python -m benchmarks.unmanaged` on a quiet machine."""

from benchmarks import engine
from benchmarks.floor import fastest, report
from benchmarks.released import released_job

# Each is source that both versions' benchmarks.engine can run.
JOBS = {
    "Biscay, ten years, catch by stock": "running(*biscay('whole'), margins=CATCH)",
    "Biscay, ten years, every stored table": "running(*biscay('whole'))",
    "Hake, 500 runs": "running(*hake())",
    "400 one-cell zones": "running(lattice(20, 20), RunRequest(), margins=[Margin('biomass', ('zone',))])",
}


def main() -> None:
    for what, source in JOBS.items():
        today = eval(source, vars(engine))  # noqa: S307
        with released_job(f"from benchmarks.engine import *\njob = {source}") as released:
            then, now = fastest([released, today], 25)
        report(what, now, now / then, "0.1.0", 1)


if __name__ == "__main__":
    main()
