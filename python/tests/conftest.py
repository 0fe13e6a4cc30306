from pathlib import Path

import matplotlib
import pytest

import koebe

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def data(root):
    return root / "tests" / "data"


@pytest.fixture(scope="session")
def ellipse():
    """The map of the outside of an ellipse. Its inverse is w + 2/w, on |w| >= 2."""
    return koebe.solve(koebe.Region(holes=[koebe.Curve.ellipse(0, (3, 1))]), tol=1e-12)


@pytest.fixture(scope="session")
def ring():
    return koebe.Region(koebe.Curve.circle(0, 1), [koebe.Curve.circle(0, 0.25)], alpha=0.6)
