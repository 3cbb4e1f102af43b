import re
import shutil

import pandas as pd
import pytest

from rstp import bench, plot
from rstp.plot.facets import Looks
from rstp.plot.profiles import groups, performance_profile
from rstp.plot.results import mean_times
from tests.bench.test_tables import runs
from tests.oracles import ROOT


def test_a_time_out_never_reaches_the_profile():
    frame = runs(csr=[1, 1], mip=[4, -60])
    lines = performance_profile(frame, Looks(frame.method)).figure.axes[0].lines
    assert [line.get_ydata()[-1] for line in lines] == [1, 0.5]
    assert lines[1].get_xdata()[lines[1].get_ydata() > 0][0] == pytest.approx(4)


def test_no_time_out_arrow_hides_another():
    frame = runs(csm=[-10], cuts=[-10]).assign(family="cost_$5_to_$10")
    figure = mean_times(frame, ["cost_$5_to_$10"], Looks(frame.method)).figure
    figure.canvas.draw()
    arrows = [line for line in figure.axes[0].lines if "arrow" in str(line.get_marker())]
    first, second = (line.get_transform().transform(line.get_xydata())[0, 0] for line in arrows)
    assert abs(first - second) > 5


def test_each_group_of_methods_has_all_the_instances_that_they_share():
    found = groups(runs(csm=[1] * 5, cuts=[2] * 5, mip=[3] * 2))
    assert [(set(group.method), group.instance.nunique()) for group in found] == [
        ({"csm", "cuts"}, 5),
        ({"csm", "cuts", "mip"}, 2),
    ]


def test_no_two_methods_look_alike_and_ours_never_change():
    many = Looks(["csm", "cuts", *(f"hers {number}" for number in range(20))])
    assert len(set(many.colours.values())) == 22
    assert many.of("cuts") == Looks(["cuts"]).of("cuts")


def test_the_report_is_one_page_with_no_heuristic_in_the_figures_about_proofs(tmp_path):
    name = r"_<i>$\oops$"
    methods = ["csr", "midpoint", name]
    experiment = {"families": ["class1"], "sizes": [5, 6], "seeds": 2, "methods": methods}
    bench.run({**experiment, "name": name, "method": {name: {"method": "csf"}}}, tmp_path)
    assert "integrals" in [table.name for table in plot.write_report(tmp_path)]
    page = (tmp_path / "report/report.html").read_text("utf-8")
    assert "<i>" not in page and "&lt;i&gt;" in page
    figures = ["figure6", "spread", "profile", "proved", "progress", "convergence", "targets"]
    assert re.findall(r'(?:src|href)="([^#].{9})', page) == ["data:image"] * len(figures)
    assert {f.suffix for f in tmp_path.glob("report/times.*")} == {".txt", ".md", ".tex", ".csv"}
    for figure in figures:
        assert (tmp_path / f"report/{figure}.pdf").read_bytes().startswith(b"%PDF")
        absent = set(methods) - set(pd.read_csv(tmp_path / f"report/{figure}.csv").method)
        assert absent == (set() if figure in figures[-2:] else {"midpoint"})


def test_a_folder_of_format_1_is_reported_without_what_needs_traces(tmp_path):
    folder = shutil.copytree(ROOT / "tests/bench/format1", tmp_path / "old")
    names = [table.name for table in plot.write_report(folder)]
    assert "times" in names and "integrals" not in names
    assert bench.load_traces(folder).empty and not bench.load_trees(folder)
    assert (folder / "report/profile.png").exists() and not list(folder.glob("report/progress*"))
