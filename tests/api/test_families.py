import numpy as np
import pytest

import rstp
from rstp.api.families import FAMILIES


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_decides_the_instance(family):
    first, again, other = (rstp.generate(family, 17, seed).content_hash() for seed in (1, 1, 2))
    assert first == again and (first == other) == (family == "lattice")
    assert [rstp.generate(family, nodes).num_nodes for nodes in (1, 2, 11)] == [1, 2, 11]


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(
    ("number", "tops"),
    [*enumerate([(10, 10), (15, 15), (20, 20), (10, 20), (15, 30), (20, 40)], 1)],
)
def test_classes_1_to_6_fill_the_papers_ranges(number, tops, whole):
    instance = rstp.generate(f"class{number}", 60, whole=whole)
    assert instance.num_edges == 60 * 59 // 2
    assert (instance.lower >= 0).all() and (instance.lower < instance.upper).all()
    assert tops[0] - 1 <= instance.lower.max() <= tops[0]
    assert tops[1] - 0.1 < instance.upper.max() <= tops[1]
    assert (instance.upper % 1 == 0).all() == whole


def test_class_7_has_about_the_papers_725_edges_at_50_nodes():
    sizes = [rstp.generate("class7", 50, seed).num_edges for seed in range(20)]
    assert np.mean(sizes) == pytest.approx(725, rel=0.05)


def test_class_8_links_its_clusters_as_a_binary_tree_at_a_higher_cost():
    instance = rstp.generate("class8", 35)
    first, second = instance.source // 5, instance.target // 5
    between = first != second
    links = set(zip(first[between], second[between], strict=True))
    assert links == {(0, 1), (0, 2), (1, 3), (1, 4), (2, 5), (2, 6)}
    assert instance.lower[between].min() > instance.upper[~between].max()
    assert (~between).sum() == 7 * 10


def test_sparse_families_have_their_edge_counts():
    assert rstp.generate("grid", 900).num_edges == 2 * 30 * 29
    assert rstp.generate("equal", 30).num_edges == 90


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("class9", 5), {}, "unknown family"),
        (("class1", 0), {}, "nodes must be"),
        (("class1", 5, -1), {}, "seed must be"),
        (("class1", 10**6), {}, "pairs"),
        (("equal", 5), {"whole": True}, "unknown equal option 'whole'"),
        (("roads", 5), {"spread": 15}, "from 0 to 1"),
    ],
)
def test_bad_arguments_are_named(arguments, options, message):
    with pytest.raises(rstp.InputError, match=message):
        rstp.generate(*arguments, **options)


@pytest.mark.parametrize("spread", [0, 0.1, 0.2, 0.5, 1])
def test_a_lattice_has_the_weak_pairs_of_its_sites(spread):
    points = [(10.0 * (node % 4), 10.0 * (node // 4)) for node in range(18)]
    sites = rstp.read(points, distance=True, spread=spread, crs="planar")
    rows = sites.rows(rstp.weak_edges(sites)), rstp.generate("lattice", 18, spread=spread).rows()
    assert (
        len(
            {
                frozenset((row["source"], row["target"], round(row["upper"], 3)) for row in own)
                for own in rows
            }
        )
        == 1
    )
