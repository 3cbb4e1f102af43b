"""Which columns are chosen, and what is said about it."""

import io
import json

import pytest
from click.testing import CliRunner

import rstp
from rstp.cli import main

ROWS = [("a", "b", 1, 4), ("b", "c", 2, 5), ("a", "c", 3, 9), ("c", "d", 0, 2)]


def table(header, *extra):
    rows = [[*row, *(column[at] for column in extra)] for at, row in enumerate(ROWS)]
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def read(text, **options):
    return rstp.read(io.StringIO(text), **options)


def links(text, **options):
    return [tuple(row.values())[1:] for row in read(text, **options).rows()]


@pytest.mark.parametrize(
    "text",
    [
        table("bus0,bus1,cost_low,cost_high"),
        table("A end,Z end,Best case (days),Worst case (days)"),
        table("city,neighbour,mincost,maxcost"),
        table("fromNode,toNode,Time (min),Time (max)"),
        table("from,to,min_time_min,max_time_min"),
        table("from,to,min delay,max latency"),
        table("i,j,lb,ub,Source", "xyxy"),
        table("tail,head,lo,hi,source,target", "xyxy", [9, 9, 8, 8]),
        table("u,v,min,max,start,end", ["2024-01-01"] * 4, ["2024-01-01", "2025-01-01"] * 2),
        table("from,to,min_cost,max_cost,min_speed,max_speed", [1] * 4, [9] * 4),
        table("from,to,min_foo,max_foo,avg", [2, 3, 4, 1]),
        table("from,to,lower,upper,min,max", [0] * 4, [99] * 4),
        table("src_name,dst_name,min,max,src_id,dst_id", [1, 2, 1, 3], [2, 3, 3, 4]),
        table("from,to,min,max,from_lat,to_lat", [1.5, 2.5, 1.5, 3.5], [2.5, 3.5, 3.5, 4.5]),
        "| from | to | min | max |\n|---|---|---:|---:|\n"
        + table("").replace(",", "|").replace("\n", "|\n|")[2:-1],
        "from,to,cost\na,b,[1,4]\nb,c,[2, 5]\na,c,[3,9]\nc,d,[0,2]\n",
        "from;to;delay\na;b;1 to 4 ms\nb;c;2..5 ms\na;c;6 ms \u00b1 50%\nc;d;1 +/- 1 ms\n",
        "from,to,mean,sd\na,b,2.5,1.5\nb,c,3.5,1.5\na,c,6,3\nc,d,1,1\n",
    ],
    ids=lambda text: text.partition("\n")[0],
)
def test_columns_are_chosen_as_pairs_and_the_choice_is_reported(text):
    assert links(text) == ROWS
    assert "as ends" in read(text).reading["summary"]


@pytest.mark.parametrize(
    ("text", "offers"),
    [
        (
            table("from,to,min,max,u,v", "pqrp", "qrss"),
            ["--source from --target to", "--source u --target v"],
        ),
        (
            table("from,to,min_cost,max_cost,min_time,max_time", [1] * 4, [9] * 4),
            ["--lower min_cost --upper max_cost", "--lower min_time --upper max_time"],
        ),
        (table("from,to,min_cost,max_time"), ["--lower min_cost --upper max_time"]),
        (table("from,to,Min load,Max load"), ["--lower 'Min load' --upper 'Max load'"]),
        (
            table("site,to,min,max,source", "xyxy"),
            ["--source source --target to", "--source site --target to"],
        ),
        (table("from,to,length,travel time"), ["--value length", "--value 'travel time'"]),
        ("u,v,weight\na,b,3\na,b,-1\na,b,4\n", ["--missing -1", "--value weight"]),
        (
            "u,v,rtt_min,rtt_max\na,b,3,4\nb,c,-1,-1\na,c,1,2\n",
            ["--missing -1", "--lower rtt_min --upper rtt_max"],
        ),
    ],
    ids=lambda value: str(value).partition("\n")[0][:40],
)
def test_where_two_readings_fit_the_flags_for_each_are_offered(text, offers):
    with pytest.raises(rstp.InputError) as error:
        read(text)
    assert [line.strip() for line in str(error.value).splitlines()[1:]] == offers


def test_the_plain_header_and_flags_leave_nothing_to_guess():
    text = table("source,target,lower,upper") + "a,b,-1,4\nb,a,-1,4\n"
    assert read(text).reading["summary"] == "" and read(text).num_edges == 6
    text = text.replace("lower,upper", "rtt_min,rtt_max")
    assert read(text, lower="rtt_min", upper="rtt_max").lower.tolist()[-2:] == [-1, -1]
    assert links("u,v,rtt\na,b,-1\na,b,2\n", value="rtt") == [("a", "b", -1, 2)]


def test_lost_readings_are_left_out_and_counted_in_every_output():
    cells = ["3", "", "n/a", "timeout", "-1", "5", "*", "NaN"]
    text = "time,from,to,rtt_ms\n" + "".join(f"{at},a,b,{cell}\n" for at, cell in enumerate(cells))
    text += "8,b,c,1\n9,a,c,lost\n"
    instance = read(text)
    assert links(text) == [("a", "b", 3, 5), ("b", "c", 1, 1)]
    assert (instance.reading["left_out"], instance.reading["value"]) == (7, "rtt_ms")
    assert "7 lost readings left out; 1 link without any reading" in instance.reading["summary"]
    printed = CliRunner().invoke(main, ["solve", "-"], input=text).stdout
    assert f"Read          {instance.reading['summary']}\n" in printed
    answer = CliRunner().invoke(main, ["solve", "-", "--json"], input=text).stdout
    assert json.loads(answer)["read"] == instance.reading
    with pytest.raises(rstp.InputError, match="'fast' is not a number"):
        read(text + "10,a,b,fast\n")


def test_ends_that_share_no_label_are_a_star_or_of_two_kinds():
    text = "source,target,lower,upper,owner,operator\nhub,a,1,2,x,y\nhub,b,1,2,y,x\nhub,c,1,2,x,y\n"
    assert read(text).nodes == ("hub", "a", "b", "c")
    assert read("from,to,min,max,source\nhub,a,1,2,ping\nhub,b,1,2,quote\n").nodes == (
        "hub",
        "a",
        "b",
    )


def test_sigmas_scale_a_deviation():
    assert links("u,v,x1,x2\na,b,1.1,0.1\n", value="x1", deviation="x2", sigmas=3) == [
        ("a", "b", 0.8, 1.4)
    ]


def test_a_label_with_a_stray_full_stop_is_pointed_out(caplog):
    read("source,target,lower,upper\nElm.,Oak,1,4\nElm,Oak,2,5\n")
    assert "'Elm.' and 'Elm' look alike" in caplog.text
