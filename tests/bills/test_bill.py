"""The procedure and its sampling, against Marsh et al.'s tables and hand calculations."""

import json
import math
import tracemalloc
import warnings

import numpy as np
import pytest
from figures import labels, row_names, spans
from scipy import stats

from bw_stonewall.bills import bill
from bw_stonewall.errors import InputError, StonewallWarning

SHAPES = ["normal", "truncated-normal", "uniform", "lognormal", "square"]


def rows(*figures, **columns):
    """Items a, b, c... from (kg CO2e, CoV) pairs."""
    return [
        {"item": chr(ord("a") + n), "kg_co2e": kg, "cov": cov, **columns}
        for n, (kg, cov) in enumerate(figures)
    ]


def column(result, name):
    return dict(zip(result.table()["item"], result.table()[name], strict=True))


@pytest.mark.parametrize(
    ("name", "total", "std", "selected", "mean_cov"),
    [("marsh-full", 927_900, 93_773, 14, 0.35), ("marsh-structure", 550_700, 65_865, 5, 0.31)],
)
def test_the_papers_scenarios(name, total, std, selected, mean_cov):
    """The deviations are the root sums of squares of Tables 4 and 5."""
    found = bill(name).to_dict()
    assert (found["total"], found["selected_items"]) == (total, selected)
    assert found["exact_std"] == pytest.approx(std, rel=2e-4)
    assert found["mean_cov"] == pytest.approx(mean_cov, abs=0.005)
    assert found["std"] == pytest.approx(std, abs=4 * found["sampling_error"]["std"])
    assert found["per_m2"]["mean"] == pytest.approx(total / 1760, rel=0.002)


def test_the_papers_targets():
    result = bill("marsh-full")
    saving = column(result, "saving_kg_co2e")
    assert saving["Concrete 1"] + saving["Concrete 2"] == pytest.approx(71_500, abs=100)
    assert saving["Reinforcement"] == pytest.approx(20_000, abs=500)
    assert column(result, "target_coefficient")["Concrete 1"] == pytest.approx(0.112 - 0.028)
    target = result.to_dict()["targets"]["total"]
    assert target["kg_co2e"] == result.mean - result.std
    assert target["saving_share"] == pytest.approx(0.1, abs=0.003)


def test_rank_select_fill_and_pool():
    result = bill(rows((10, None), (100, None), (400, 0.1), (90, None), (300, 0.3), (100, None)))
    assert column(result, "kg_co2e") == {"c": 400, "e": 300, "b": 100, "All remaining items": 200}
    assert list(result.table()["cov"]) == pytest.approx([0.1, 0.3, 0.2, 0.2])
    assert list(result.table()["rows"]) == [1, 1, 1, 3]
    squares = np.array([40, 90, 20, 40]) ** 2
    assert result.exact_std == pytest.approx(math.sqrt(squares.sum()))
    assert list(result.table()["variance_share"]) == pytest.approx(squares / squares.sum())


@pytest.mark.parametrize(
    ("share", "selected"), [(0, 0), (0.5, 1), (0.8, 2), (0.81, 3), (0.99, 4), (1, 5)]
)
def test_the_share_is_adjustable(share, selected):
    """In floating point, 0.7 + 0.1 falls just short of 0.8."""
    items = rows(*((kg, 0.1) for kg in (0.7, 0.1, 0.1, 0.1, 0)))
    assert bill(items, share=share).to_dict()["selected_items"] == selected


def test_a_known_cov_outside_the_selection_is_pooled_with_a_warning():
    items = rows((900, 0.1), (100, 0.5))
    with pytest.warns(StonewallWarning, match='in place of that of "b"'):
        assert bill(items).exact_std == pytest.approx(math.hypot(90, 10))
    assert bill(items, share=1).exact_std == pytest.approx(math.hypot(90, 50))


def test_covs_known_only_outside_the_selection():
    with pytest.warns(StonewallWarning, match="No selected item has a CoV"):
        assert bill(rows((900, None), (100, 0.5))).exact_std == pytest.approx(math.hypot(450, 50))


def test_no_known_cov():
    with pytest.warns(StonewallWarning, match="35% of Marsh"):
        assert bill(rows((100, None))).exact_std == pytest.approx(35, abs=0.5)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert bill(rows((100, None)), default_cov=0.2).exact_std == pytest.approx(20)


def test_a_row_that_is_a_pool_already_is_not_ranked():
    items = rows((50, 0.1), (30, 0.3), (5, None))
    for pool in ({"item": "All remaining items"}, {"item": "Sundries", "pooled": True}):
        found = column(bill([*items, {**pool, "kg_co2e": 15}]), "kg_co2e")
        assert found == {"a": 50, "b": 30, "All remaining items": 20}
    assert "Other" in column(bill([{"item": "Other", "kg_co2e": 1, "pooled": False}]), "cov")
    own = bill([*items, {"item": "Rest", "kg_co2e": 15, "cov": 0.5}])
    assert own.exact_std == pytest.approx(math.hypot(5, 9, 7.5, 1))


@pytest.mark.parametrize("shape", SHAPES)
def test_zero_spread_gives_the_stated_total(shape):
    result = bill(rows((0.1, 0), (700.3, 0), (5, None)), distribution=shape, samples=99)
    assert (result.mean, result.std, result.cov) == (math.fsum([0.1, 700.3, 5]), 0, 0)
    assert set(result.samples) == {result.mean}
    json.dumps(result.to_dict(), allow_nan=False)


def test_credits_rank_by_size_and_do_not_cancel_in_the_pool():
    with pytest.warns(StonewallWarning, match="stored_kg_co2"):
        result = bill(rows((300, 0.1), (-500, 0.1), (100, None), (-100, None)))
    assert list(result.table()["kg_co2e"]) == [-500, 300, 100, -100]
    assert result.exact_std == pytest.approx(math.hypot(50, 30, 10, 10))
    assert result.cov == pytest.approx(60 / 200, rel=0.02)


@pytest.mark.parametrize(
    ("figures", "std", "cov"), [([(5, 0.1), (-5, 0.1)], math.sqrt(0.5), None), ([(0, 0.1)], 0, 0)]
)
def test_a_total_of_zero(figures, std, cov):
    found = json.loads(json.dumps(bill(rows(*figures)).to_dict(), allow_nan=False))
    assert (found["total"], found["exact_std"], found["cov"]) == (0, pytest.approx(std), cov)


def _lognormal(cov):
    return stats.lognorm(math.sqrt(math.log(1 + cov**2)), scale=100 / math.sqrt(1 + cov**2))


@pytest.mark.parametrize(
    ("shape", "cov", "law"),
    [
        ("normal", 0.2, stats.norm(100, 20)),
        ("uniform", 0.2, stats.uniform(100 - 20 * 3**0.5, 40 * 3**0.5)),
        ("square", 0.2, stats.uniform(80, 40)),
        ("lognormal", 0.5, _lognormal(0.5)),
        ("lognormal", 3, _lognormal(3)),
        ("Truncated normal", 0.2, stats.truncnorm(-3, 3, 100, 20)),
        ("truncated_normal", 0.8, stats.truncnorm(-1.25, 1.25, 100, 80)),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_each_distribution_against_scipy(shape, cov, law, sign):
    result = bill(rows((sign * 100, cov)), distribution=shape, samples=20_000)
    assert law.mean() == pytest.approx(100)
    assert stats.kstest(sign * result.samples, law.cdf).pvalue > 0.001
    assert result.exact_std == pytest.approx(law.std(), rel=1e-5)


def test_percentiles_and_figures_per_m2():
    found = bill(rows((1000, 0.1)), floor_area_m2=50).to_dict()
    assert found["percentiles"]["97.5"] == pytest.approx(1196, abs=4)
    assert found["per_m2"]["percentiles"]["5"] == pytest.approx((1000 - 164.5) / 50, abs=0.08)
    assert bill(rows((1000, 0.1))).to_dict()["per_m2"] is None


def test_the_plot_has_the_total_in_tonnes_and_the_largest_variance_first():
    items = rows((3000, 0.1), (2000, 0.2))
    figure = bill(items, share=1, samples=20_000).plot()
    assert labels(figure) == [
        ("Total (t CO₂e), with its mean", "Share of draws (%)"),
        ("Share of the total's variance (%)", ""),
    ]
    top, bottom = figure.axes
    percent = np.array([bar.get_height() for bar in top.patches])
    tonnes = np.array([bar.get_center()[0] for bar in top.patches])
    assert percent.sum() == pytest.approx(100)
    assert math.sqrt(percent @ (tonnes - 5) ** 2 / 100) == pytest.approx(0.5, rel=0.02)
    assert top.lines[0].get_xdata()[0] == pytest.approx(5, abs=4 * 0.5 / math.sqrt(20_000))
    assert row_names(bottom) == ["b", "a"]
    assert spans(bottom.patches) == pytest.approx([0, 64, 0, 36])  # 400² and 300² of 500²


def test_the_sampling_error_follows_the_shape():
    for shape, kurtosis in (("normal", 3), ("uniform", 1.8)):
        error = bill(rows((1000, 0.1)), distribution=shape, samples=10_000).to_dict()
        expected = {"mean": 1, "std": math.sqrt(kurtosis - 1) / 2}
        assert error["sampling_error"] == pytest.approx(expected, rel=0.05)


def test_items_that_share_a_coefficient_can_be_drawn_together():
    with pytest.warns(StonewallWarning, match="drawn independently"):
        apart = bill("marsh-structure")
    together = bill("marsh-structure", together=True)
    extra = 2 * 46_750 * 24_500
    assert together.exact_std**2 - apart.exact_std**2 == pytest.approx(extra)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_group_moves_as_one(shape):
    parts = bill(rows((60, 0.3), (70, None), (-30, 0.3), draw_group="x"), distribution=shape)
    whole = bill(rows((100, 0.3)), distribution=shape)
    np.testing.assert_allclose(parts.samples, whole.samples, atol=1e-9)
    assert column(parts, "variance_share") == pytest.approx({"a": 0.6, "b": 0.7, "c": -0.3})


def test_a_lognormal_group_with_different_spreads():
    items = [*rows((100, 0.2), (100, 0.6), draw_group="x"), {"item": "z", "kg_co2e": 50, "cov": 1}]
    result = bill(items, distribution="lognormal", share=1, samples=200_000)
    both = 1e4 * math.expm1(math.sqrt(math.log(1.04) * math.log(1.36)))
    assert result.exact_std**2 == pytest.approx(400 + 3600 + 2 * both + 2500)
    assert (result.mean, result.std) == pytest.approx((250, result.exact_std), rel=0.02)


@pytest.mark.parametrize("together", [False, True])
def test_each_truncated_item_has_its_own_cut(together):
    items = rows((100, 0.2), (100, 0.8), **({"draw_group": "x"} if together else {}))
    result = bill(items, distribution="truncated-normal", share=1, samples=200_000)
    first, second = np.random.default_rng(1).random((2, 200_000))
    expected = stats.truncnorm(-3, 3, 100, 20).ppf(first)
    expected += stats.truncnorm(-1.25, 1.25, 100, 80).ppf(first if together else second)
    assert stats.ks_2samp(result.samples, expected).pvalue > 0.001


def test_a_group_is_ranked_and_selected_whole():
    small = rows(*[(10, 0.2)] * 9, draw_group="concrete")
    result = bill([*small, {"item": "z", "kg_co2e": 20, "cov": 0.2}])
    assert result.exact_std == pytest.approx(math.hypot(18, 4))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_seed_fixes_the_result_whatever_the_order_of_rows(shape):
    items = rows((50, 0.1), (50, 0.4), (30, None), (5, None))

    def drawn(source, seed):
        return bill(source, seed=seed, samples=100, distribution=shape).samples.tolist()

    assert drawn(items, 1) == drawn(items[::-1], 1) != drawn(items, 2)


def test_draws_are_not_all_held_at_once():
    items = [{"item": f"i{n}", "kg_co2e": 1, "cov": 0.1} for n in range(500)]
    seen = []
    tracemalloc.start()
    result = bill(
        items, share=1, distribution="uniform", samples=20_000, progress=lambda *a: seen.append(a)
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500 * 20_000 * 8 / 8
    assert result.std == pytest.approx(0.1 * math.sqrt(500), rel=0.03)
    assert seen[-1] == (20_000, 20_000)


def test_a_run_of_hours_is_refused():
    items = [{"item": f"i{n}", "kg_co2e": 1, "cov": 0.1} for n in range(600)]
    with pytest.raises(InputError, match="fewer samples"):
        bill(items, share=1, distribution="uniform", samples=20_000_000)


@pytest.mark.parametrize(
    "option",
    [
        {"samples": 1},
        {"samples": 10**9},
        {"samples": 2.5},
        {"seed": -1},
        {"share": 80},
        {"distribution": "weibull"},
        {"default_cov": -0.1},
        {"floor_area_m2": 0},
        {"slag": "free"},
        {"together": "no"},
    ],
)
def test_bad_options_are_refused_by_name(option):
    with pytest.raises(InputError, match=next(iter(option))):
        bill("marsh-full", **option)
