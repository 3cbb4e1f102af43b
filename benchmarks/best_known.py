"""Try to better ``data/best_known.csv`` with CSM on two threads: ``best_known [SECONDS]``."""

import sys

import rstp
from rstp.bench.design.experiment import load_experiment
from rstp.bench.records import PATH, best_known

if __name__ == "__main__":
    known, seconds = best_known().to_dict("index"), float(sys.argv[1]) if sys.argv[1:] else 60
    for name, case in {run.case.name: run.case for run in load_experiment("frontier").runs}.items():
        result = rstp.solve(instance := case.build(), time_limit=seconds, threads=2)
        tree = f"{sum(1 << edge for edge in result.edges):x}"
        row = known.setdefault(instance.content_hash(), {"regret": float("inf"), "lower_bound": 0})
        if result.regret < row["regret"]:
            row |= {"regret": result.regret, "tree": tree}
        row |= {"instance": name, "lower_bound": max(row["lower_bound"], result.lower_bound)}
        print(f"{name}: {row['regret']:g}, bound {row['lower_bound']:g}", flush=True)
        line = "{instance},{key},{regret:.15g},{lower_bound:.15g},{tree}\n"
        lines = [line.format(key=key, **own) for key, own in known.items()]
        PATH.write_text("instance,content_hash,regret,lower_bound,tree\n" + "".join(lines))
