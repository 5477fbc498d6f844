"""Slopes by extrapolated differences, as an independent check of the analytic ones."""

import numpy as np


def extrapolated(function, step):
    """The slope at zero: central differences, with the errors of the second and the fourth order removed."""
    one, two, four = ((function(k * step) - function(-k * step)) / (2 * k * step) for k in (1, 2, 4))
    return (64 * one - 20 * two + four) / 45


def assert_slopes_are_differences(function, given, step=3e-4):
    """The outputs must include T, rho, p and Q, which each step moves by little.

    A slope is judged on its own size, plus a hundredth of what would change its output as much as the state. It is
    compared where two step sizes agree, since the outputs have kinks.
    """
    values, slopes = map(np.array, function.jacobian(*given))
    np.testing.assert_array_equal(values, function(*given))
    assert np.isnan(slopes[np.isnan(values)[:, None].repeat(len(given), axis=1)]).all()
    T, rho, p, Q = map(function.outputs.index, ("T", "rho", "p", "Q"))
    for j, name in enumerate(function.inputs):

        def moved(change, j=j):
            return np.array(function(*(each + change * (i == j) for i, each in enumerate(given))))

        logarithmic = [weight * slopes[k, j] / values[k] for k, weight in ((T, 10), (rho, 1), (p, 0.3))]
        rate = np.fmax.reduce(np.abs([*logarithmic, slopes[Q, j], 0 * values[T] + name.startswith("x_")]))
        expected, again = extrapolated(moved, step / rate), extrapolated(moved, 2.3 * step / rate)
        scale = np.abs(expected) + 0.01 * np.abs(values) * rate
        is_sure = np.abs(expected - again) < 3e-7 * scale
        assert is_sure.sum() > 0.7 * (np.isfinite(expected) & (scale > 0)).sum() > 0
        for output, found, truth, size, sure in zip(
            function.outputs, slopes[:, j], expected, scale, is_sure, strict=True
        ):
            assert (np.abs(found - truth)[sure] < 1e-5 * size[sure]).all(), (output, name)
