"""The converter of public networks, on made-up files in their formats."""

import pandas as pd

from benchmarks.convert import convert

NET = """<NUMBER OF LINKS> 6
~	init_node	term_node	capacity	length	free_flow_time	;
	2	1	9	0.5	0.3	;
	1	2	9	0.4504	0.2	;
	2	2	9	1	1	;
	2	3	9	2	1	;
	8	9	9	1	1	;
"""
FLOW = "Tail Head Volume Cost ;\n2 1 5 0.35 ;\n1 2 5 0.9 ;\n2 2 0 1 ;\n2 3 1 1.5 ;\n8 9 1 2 ;\n"
BOARD = "NAME : b\nDIMENSION : 3\nNODE_COORD_SECTION\n1 0 0\n2 1.0e+01 0\n3 20.5 0\nEOF\n"


def test_each_kind_of_source_follows_its_rules(tmp_path, capsys):
    files = {
        "deep/ChicagoRegional_net.tntp": NET,
        "ChicagoRegional_flow.tntp": FLOW,
        "rome99.gr": "c 1 2 3\np sp 3 3\na 2 1 7\na 1 2 5\na 2 3 4\n",
        "pcb442.tsp": BOARD,
    }
    (tmp_path / "deep").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    names = convert(tmp_path, out := tmp_path / "out")
    assert {name: pd.read_csv(out / f"{name}.csv").to_numpy().tolist() for name in names} == {
        "chicago": [[1, 2, 450], [2, 3, 2000]],
        "chicago-traffic": [[1, 2, 200, 900], [2, 3, 1000, 1500]],
        "rome": [[1, 2, 5], [2, 3, 4]],
        "pcb442": [[1, 2, 10], [2, 3, 11]],
    }
    assert "has no Sydney_net.tntp" in capsys.readouterr().out


def test_delays_pool_both_directions_and_leave_out_missing_readings(tmp_path, monkeypatch):
    monkeypatch.setattr("benchmarks.convert._LOGGED", 2)
    rounds = {
        1: "0\t0.1\t0.29\n0.3\t0\t0\n0\t0\t0\n",
        2: "0\t0\t0\n0\t0.9\t0\n0\t0.07\t0\n",
        10: "0\t0\t0\n0.2\t0\t0\n0\t0\t0\n",
    }
    for number, text in rounds.items():
        (tmp_path / f"SeattleData_{number}").write_text(text)
    names = convert(tmp_path, out := tmp_path / "out")
    assert {name: pd.read_csv(out / f"{name}.csv").to_numpy().tolist() for name in names} == {
        "seattle": [[0, 1, 100, 300], [0, 2, 290, 290], [1, 2, 70, 70]],
        "seattle-rounds": [[1, 0, 1, 100], [1, 1, 0, 300], [10, 1, 0, 200]],
    }


def test_delay_intervals_leave_out_the_extreme_readings(tmp_path):
    for number in range(1, 41):
        (tmp_path / f"SeattleData_{number}").write_text(f"0\t{number / 100}\n0\t0\n")
    convert(tmp_path, out := tmp_path / "out")
    assert pd.read_csv(out / "seattle.csv").to_numpy().tolist() == [[0, 1, 30, 380]]
