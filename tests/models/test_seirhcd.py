import numpy as np
import pytest

from models.interventions import Measure, reduction, transmission_left
from models.seirhcd import Inputs, integrate


def test_the_check_scenario():
    course = integrate(Inputs(3, 5.2, 2.9, 4, 14, 0.8, 0.1, 0.3), 100 / 60e6, 365)
    assert course[6, -1] * 60e6 == pytest.approx(364_057, abs=1)
    assert 1 - course[0, -1] == pytest.approx(0.9405, abs=5e-5)
    assert course.sum(axis=0) == pytest.approx(1)


def test_a_measure_ramps_in_and_out():
    lockdown = Measure(30, 60, reduction(0.1, 3, 0.5))
    rt = 3 * transmission_left([lockdown], np.array([30.0, 37, 44, 90, 104]))
    assert rt == pytest.approx([3, 1.719, 0.439, 0.439, 3], abs=1e-3)
