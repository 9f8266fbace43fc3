import numpy as np
import pytest

from disklife.fatigue.hot_spots import Zones, find_minima, worst_points

X = np.linspace(0, 1, 11)


def zones(stress, temperature=0 * X, cut=None):
    """Return a line of points as one zone, or as two that share the point `cut`."""
    nodes = np.arange(11) if cut is None else np.r_[: cut + 1, cut:11]
    grids = np.split(np.arange(len(nodes))[:, None], [] if cut is None else [cut + 1])
    values = {"stress": stress[nodes], "temperature": temperature[nodes]}
    return Zones(np.column_stack([X, 0 * X])[nodes], nodes, values, grids)


def power_law(values, _):
    return np.atleast_2d(-8 * np.log(values["stress"]))


@pytest.mark.parametrize("centre", [0.42, 0.45, 0.5, 0.97])
def test_a_peak_between_the_nodes_is_found_and_its_stress_gives_its_life(centre):
    line = zones(500 * np.exp(-((X - centre) ** 2)))
    assert find_minima(line, power_law).log_life.item() == pytest.approx(-8 * np.log(500))
    assert worst_points(line, power_law).values["stress"].item() == pytest.approx(500)


def test_the_flank_of_a_neighbours_peak_is_no_hot_spot():
    one, two = np.exp(-((X - 0.3) ** 2)), 1 + 0.1 * np.cos(2 * np.pi * X) + 0.02 * X
    assert find_minima(zones(one, cut=5), power_law).peak.tolist() == [[True, False]]
    assert find_minima(zones(two, cut=5), power_law).peak.tolist() == [[True, True]]
    reserve = worst_points(zones(two, cut=5), power_law).reserve
    assert reserve[0] == pytest.approx([np.log(1.12 / 1.1), 0], abs=1e-3)


def test_a_level_that_moves_the_worst_point_gets_a_point_of_its_own():
    def law(values, _):
        return -8 * np.log(values["stress"]) - np.c_[[0, 1e-5, 0.02]] * values["temperature"]

    worst = worst_points(zones(500 - 50 * X, temperature=100 * X), law)
    assert worst.serving[:, 0].tolist() == [0, 0, 2]
    assert worst.values["temperature"][[0, 2], 0] == pytest.approx([0, 100], abs=0.3)
