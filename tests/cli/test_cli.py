import json
import os
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

import rstp
from rstp.cli import main
from tests.oracles import ROOT, least_regret

OFFICES = str(ROOT / "data/offices.csv")
COMMAND = [sys.executable, "-m", "rstp"]


def run(*arguments, status=0, **options):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)
    assert result.exit_code == status, result.output
    return result


def test_solve_prints_one_json_object():
    answer, instance = json.loads(run("solve", OFFICES, "--json").stdout), rstp.read(OFFICES)
    assert {"seconds", "search_nodes"} <= answer.keys()
    assert (answer["status"], answer["method"]) == ("optimal", "csm")
    assert answer["regret"] == answer["lower_bound"] == least_regret(instance)
    assert answer["tree"] == instance.rows(row["index"] for row in answer["tree"])


def test_the_summary_is_in_plain_words():
    text = run("solve", OFFICES).stdout
    assert all(words in text for words in ("in hindsight", "proved", "Midpoint tree", "Köln"))
    assert "not proved" in run("solve", OFFICES, "--method", "midpoint").stdout


def test_generate_pipes_into_solve():
    table = run("generate", "class8", 12, "--seed", 4, "--whole").stdout
    answer = json.loads(run("solve", "-", "--json", input=table).stdout)
    assert answer["regret"] == rstp.solve(rstp.generate("class8", 12, 4, whole=True)).regret


def test_evaluate_takes_the_tree_that_solve_wrote(tmp_path):
    solved = json.loads(run("solve", OFFICES, "--json", "--out", tmp_path / "tree.csv").stdout)
    arguments = "evaluate", OFFICES, tmp_path / "tree.csv"
    case = json.loads(run(*arguments, "--json", "--out", tmp_path / "case.csv").stdout)
    costs = [sum(row["cost"] for row in case[side]) for side in ("tree", "rival")]
    assert case["regret"] == solved["regret"] == costs[0] - costs[1]
    assert len((tmp_path / "case.csv").read_text("utf-8").splitlines()) == 14
    assert "rival" in run(*arguments).stdout


def test_inspect_names_each_kind():
    table = "a b 1 2\nb c 3 6\nb c 4 5\na c 9 9\n"
    edges = json.loads(run("inspect", "-", "--json", input=table).stdout)["edges"]
    assert [edge["kind"] for edge in edges] == ["strong", "weak", "weak", "never useful"]
    assert "1 never useful" in run("inspect", "-", input=table).stdout


def test_components_are_solved_one_by_one_on_request(tmp_path):
    table = "a b 0 3\nx y 0.1 0.2\na b 1 5\nx y 0 9\n"
    assert "{a, b}, {x, y}" in run("solve", "-", input=table, status=2).stderr
    files = "--out", tmp_path / "forest.graphml", "--plot", tmp_path / "forest.png"
    answer = json.loads(run("solve", "-", "--each-component", "--json", *files, input=table).stdout)
    assert [part["regret"] for part in answer["components"]] == [2, 0.2]
    assert (answer["regret"], [row["index"] for row in answer["tree"]]) == (2.2, [0, 1])
    assert len(rstp.read_components(tmp_path / "forest.graphml")) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.csv"], "absent.csv: cannot read it: No such file"),
        (["solve", ROOT], "Is a directory"),
        (["solve", OFFICES, "--time-limit", "-1"], "time limit"),
        (["solve", OFFICES, "--threads", "0"], "threads"),
        (["solve", OFFICES, "--spread", "10"], "0.1 is 10%"),
        (["solve", OFFICES, "--out", OFFICES], "is also the input"),
        (["solve", OFFICES, "--out", "tree.doc"], "cannot tell the format"),
        (["solve", OFFICES, "--plot", "absent/tree.png"], "cannot write"),
        (["evaluate", OFFICES, OFFICES], "not a spanning tree"),
        (["generate", "class0", "5"], "unknown family"),
        (["bench"], "either an experiment file or --preset"),
        (["report", ROOT], "not a result folder"),
    ],
)
def test_bad_usage_exits_with_2_and_a_message(arguments, message):
    result = run(*arguments, status=2)
    assert message in result.stderr and not result.stdout


def test_ctrl_c_prints_the_best_tree_and_exits_with_130(tmp_path):
    rstp.write(rstp.generate("equal", 150), path := tmp_path / "grid.csv")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [*COMMAND, "solve", path, "--json", "--time-limit", "100"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **pipes,
    ) as process:
        next(line for line in process.stderr if "gap" in line)  # the progress header
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.stdout.read())
    assert (process.returncode, answer["status"], len(answer["tree"])) == (130, "interrupted", 149)
    assert 0 < answer["lower_bound"] < answer["regret"]


@pytest.mark.parametrize("command", ["solve", "inspect"])
def test_files_are_written_even_if_nobody_reads_the_output(tmp_path, command):
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run([*COMMAND, command, OFFICES, "--plot", tmp_path / "x.png"], stdout=writer)
    os.close(writer)
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")


def test_a_pipe_gets_no_line_for_each_run(tmp_path):
    (plan := tmp_path / "plan.toml").write_text(
        'families=["class1"]\nsizes=[5]\nseeds=9\nmethods=["midpoint"]'
    )
    assert "run" not in run("bench", plan, "--out", tmp_path / "runs").stderr
