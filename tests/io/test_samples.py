"""Small made-up files, each of a kind that is easily misread. Regrets come from enumeration.

Each has one outcome: ``solve`` in silence, ``solve-and-warn``, ``warn`` of a reading that may be
wrong, ``refuse``, or ``choose``: a refusal that offers flags, of which one gives the right result.
"""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from rstp.cli import main

FOLDER = Path(__file__).parent / "samples"
CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text("utf-8").splitlines()))


def run(command, case, *more):
    arguments = [command, str(FOLDER / case["file"]), "--json", *shlex.split(case["flags"]), *more]
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_sample_is_read_rightly_or_refused_with_the_cause(case, caplog):
    done, flags = run("solve", case), []
    if case["expect"] == "warn":
        assert re.search(case["note"].partition("Names: ")[2], caplog.text)
        return
    assert done.exit_code == (2 if case["expect"] in ("refuse", "choose") else 0)
    if not done.exit_code:
        assert bool(caplog.text) == (case["expect"] == "solve-and-warn")
    else:
        message = done.stderr.replace(case["file"], "")
        assert any(
            w.lower() in message.lower() for w in case["note"].partition("Names: ")[2].split("|")
        )
        if case["expect"] == "refuse":
            return
        offers = [line.partition(",")[0] for line in re.findall(r"\n  (--.*)", message)]
        results = {offer: run("solve", case, *shlex.split(offer)) for offer in offers}
        [(offer, done)] = [
            (offer, one)
            for offer, one in results.items()
            if not one.exit_code
            and json.loads(one.stdout)["regret"] == pytest.approx(float(case["regret"]))
        ]
        flags = shlex.split(offer)
    answer, edges = (
        json.loads(done.stdout),
        json.loads(run("inspect", case, *flags).stdout)["edges"],
    )
    assert answer["regret"] == pytest.approx(float(case["regret"]))
    assert (len(answer["tree"]) + 1, len(edges)) == (int(case["nodes"]), int(case["edges"]))
