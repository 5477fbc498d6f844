"""Property functions in JAX, and what `flash` says to symbols."""

import numpy as np
import pytest
from questions import tube
from support import fluid

import thermcond as tc

jax = pytest.importorskip("jax")
jnp, check_grads = jax.numpy, pytest.importorskip("jax.test_util").check_grads

R454C, OUTPUTS = fluid("R454C", reference="IIR"), ("T", "conductivity", "liquid.conductivity", "drho_dh_p", "status")
H = tube(R454C, 5e5, 12)


@pytest.fixture(autouse=True)
def doubles():
    jax.config.update("jax_enable_x64", True)


@pytest.fixture(scope="module")
def local():
    return R454C.compile(("p", "h"), OUTPUTS)


@pytest.mark.parametrize("backend", ["cpu", "another"])
def test_values_under_jit_and_vmap(local, backend, monkeypatch):
    monkeypatch.setattr(jax, "default_backend", lambda: backend)
    function, p = local.to_jax(), np.array([4e5, 5e5, np.nan])
    twice = jax.jit(jax.vmap(jax.vmap(function, (None, 0)), (0, None)))
    for found in (function(p[:, None], H), twice(p, H)):
        np.testing.assert_array_equal(found, local(p[:, None], H))
    assert [each.dtype for each in found] == [float] * 4 + [np.int8]
    assert function(500_000, 300_000)[0] == local(5e5, 3e5)[0] and function(5e5, np.empty(0))[0].shape == (0,)


@pytest.mark.parametrize("transform", [jax.jacfwd, jax.jacrev])
def test_a_missing_slope_spoils_no_other(local, transform):
    function = local.to_jax()
    found = jax.jit(jax.vmap(transform(lambda p, h: function(p, h)[:4], (0, 1)), (None, 0)))(5e5, H)
    expected = np.array(local.jacobian(5e5, H)[1][:4])
    assert np.isnan(expected[1:3]).any(axis=(1, 2)).all() and np.isfinite(expected[0]).all()
    np.testing.assert_array_equal(found, expected)


def test_a_gradient_through_the_branch_that_has_a_value(local):
    function = local.to_jax()

    def conductivity(h):
        _, dry, wet, _, status = function(5e5, h)
        return jnp.where(status == tc.Status.TWO_PHASE, wet, dry).sum()

    slopes = local.jacobian(5e5, H)[1]
    np.testing.assert_array_equal(jax.grad(conductivity)(H), np.fmax(slopes[1][1], slopes[2][1]))


def test_along_a_line_the_slope_by_quality_is_not_needed():
    line = R454C.compile(("T", "Q"), "conductivity").to_jax()
    expected = R454C.flash(T=280.0, Q=0).derivative("conductivity", "T", "Q")
    assert jax.jvp(line, (280.0, 0.0), (1.0, 0.0))[1][0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("fractions", "rtol"), [((), None), ((), 1e-6), (("x_R32",), None)])
def test_check_grads(fractions, rtol):
    outputs, basis = ("T", "liquid.conductivity", "vapour.viscosity"), "mass" if fractions else None
    function = R454C.compile(("p", "h", *fractions), outputs, rtol=rtol, fill=True, basis=basis).to_jax()

    def scaled(p, h, *x):
        return jnp.log(jnp.array(function(1e5 * p, 1e5 * h, *x)))

    check_grads(scaled, (5.0, H / 1e5, *[0.3] * len(fractions)), order=1, modes=("fwd", "rev"), eps=1e-5)


def test_a_marched_tube(local):
    function = local.to_jax()

    def outlet(p):
        return jax.lax.scan(lambda h, _: (h + 300 * (283.15 - function(p, h)[0]), None), 2.6e5, length=20)[0]

    expected = (outlet(5e5 + 10) - outlet(5e5 - 10)) / 20
    np.testing.assert_allclose([jax.grad(outlet)(5e5), jax.jit(jax.jacfwd(outlet))(5e5)], expected, rtol=1e-6)


@pytest.mark.parametrize("outer", [jax.grad, jax.jacfwd])
@pytest.mark.parametrize("inner", [jax.grad, jax.jacfwd])
def test_a_second_derivative_is_refused(local, outer, inner):
    with pytest.raises(NotImplementedError, match="first derivatives only"):
        outer(inner(lambda h: local.to_jax()(5e5, h)[0]))(3e5)


def test_single_precision_is_refused(local):
    function = local.to_jax()
    with pytest.raises(TypeError, match="takes p, h, but it got 1"):
        function(5e5)
    jax.config.update("jax_enable_x64", False)
    for call in (local.to_jax, lambda: function(5e5, 3e5)):
        with pytest.raises(RuntimeError, match="64-bit mode"):
            call()


def test_what_jax_would_misread_is_refused(local):
    pressure = pytest.importorskip("pint").Quantity(500.0, "kPa")
    for p in (pressure, [pressure], np.ma.array([5e5], mask=True), "5e5", True, 5e5 + 0j):
        with pytest.raises(TypeError):
            local.to_jax()(p, 3e5)


CALLS = [
    lambda T: R454C.flash(T=T, p=1e5).rho,
    lambda T: tc.conductivity("R32", T=[T, 300.0], p=1e5),
    lambda T: R454C.compile(("T", "p"), "rho").jacobian(T, 1e5),
    lambda T: tc.Fluid({"R32": T / 600, "R125": 1 - T / 600}, basis="mass").flash(T=300, p=1e5).rho,
]


@pytest.mark.parametrize("call", CALLS)
def test_a_traced_or_symbolic_value_is_refused(call):
    casadi = pytest.importorskip("casadi")
    for transform in (jax.jit, jax.grad):
        with pytest.raises(TypeError, match=r"traced value of jax.*Fluid\.compile"):
            transform(call)(300.0)
    for symbol in (casadi.SX.sym("T"), casadi.SX.sym("T", 3), casadi.MX.sym("T")):
        with pytest.raises(TypeError, match=r"value of casadi.*Fluid\.compile"):
            call(symbol)
    for number in (jnp.array(300.0), casadi.SX(300)):
        assert np.ravel(call(number)[0] if call is CALLS[2] else call(number))[0] > 0
