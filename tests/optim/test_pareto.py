import numpy as np
import pytest
from helpers import undominated
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from drivetune.optim.pareto import distance_to_ideal, hypervolume, nondominated

shapes = st.tuples(st.integers(1, 40), st.integers(1, 6))


@given(arrays(float, shapes, elements=st.integers(0, 4).map(float), fill=st.nothing()))
def test_front_matches_the_definition_with_ties(points):
    assert nondominated(points).tolist() == undominated(points).tolist()


def test_hypervolume_of_two_rectangles():
    # Up to (1.1, 1.1): 1.1 × 0.1 + 0.1 × 1.1 − 0.1 × 0.1, out of 1.21.
    points = np.array([[0.0, 10.0], [2.0, 0.0]])
    assert hypervolume(points, np.zeros(2), np.array([2.0, 10.0])) == pytest.approx(0.21 / 1.21)


@pytest.mark.parametrize("objectives", [1, 3, 6])
def test_hypervolume_of_one_point_is_its_box(objectives):
    point = np.full((1, objectives), 0.22)
    volume = hypervolume(point, np.zeros(objectives), np.ones(objectives))
    assert volume == pytest.approx(0.8**objectives, rel=0.02)


def test_distance_to_ideal_ignores_units():
    points = np.array([[0.0, 1000.0], [0.3, 400.0], [1.0, 0.0]])
    assert distance_to_ideal(points) == pytest.approx([1.0, 0.5, 1.0])
