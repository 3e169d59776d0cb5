"""Bad input is refused with its cause, and distributions behave as values."""

import pytest
import sympy as sp

import symcount as sc

k, u, plain = sp.symbols("k u plain")
lam, nu = sp.symbols("lam nu", positive=True)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sc.Poisson(0), "lam = 0, but Poisson needs lam > 0"),
        (lambda: sc.Poisson(-lam), "lam > 0"),
        (lambda: sc.Poisson(float("nan")), "finite"),
        (lambda: sc.Poisson(float("inf")), "finite"),
        (lambda: sc.Poisson(2j), "lam > 0"),
        (lambda: sc.Poisson("__import__('os')"), "not a number"),
        (lambda: sc.FractionalPoisson(20, 0.5), "alpha = 20, .* 0 <= alpha <= 1"),
        (lambda: sc.GeneralizedFractionalPoisson(0.5, 0.5, 1.1, 2), "delta <= beta/alpha"),
        (lambda: sc.NegativeBinomial(2, 1.5), "p = 1.5"),
        (lambda: sc.GeneralizedPoisson(0.5, -0.7), r"lam1 \+ lam2 > 0"),
        (lambda: sc.COMPoisson(1, 0), "diverges"),
        (lambda: sc.COMPoisson(lam, 0).subs(lam, 2), "diverges"),
        (lambda: sc.AlternativeMittagLeffler(2, 0, 1), "diverges"),
        (lambda: sc.AlternativeMittagLeffler(0.5, 0, 0), r"alpha \+ beta > 0"),
        (lambda: sc.ModelI(0.5, 0, 0.5), "nu >= 1"),
        (lambda: sc.KempGHPD([1, 2], [], lam), "diverges"),
        (lambda: sc.KempGHPD([1], [-2], 1), "stay clear"),
        (lambda: sc.KempGHPD([-2.5], [], 0.5), "negative"),
        (lambda: sc.KempGHPD(1, [2], 1), "sequence"),
        (lambda: sc.KempGHFD([-5], [], -2), "negative"),
        (lambda: sc.KempGHFD([3], [1], 5), "negative"),
        (lambda: sc.WeightedPoisson(k - 3, k, lam), "negative"),
        (lambda: sc.WeightedPoisson((k - 1000) ** 2 - 2, k, 1), "at 999 .* negative"),
        (lambda: sc.WeightedPoisson(sp.cos(k), k, 1), "negative"),
        (lambda: sc.WeightedPoisson(1 / k, k, 1), "undefined"),
        (lambda: sc.WeightedPoisson(0, k, 1), "positive weight"),
        (lambda: sc.WeightedPoisson(sp.factorial(k), k, 1), "diverges"),
        (lambda: sc.WeightedPoisson(sp.factorial(k) ** 2, k, lam), "diverges"),
        (lambda: sc.WeightedPoisson(sp.factorial(k) * sp.log(k + 2), k, 2), "diverge"),
        (lambda: sc.Poisson(lam).subs(lamb=3), "did you mean lam"),
        (lambda: sc.WeightedPoisson(k + 1, 2, k), "must be a SymPy Symbol"),
        (lambda: sc.WeightedPoisson("k + 1", k, 2), "never parsed"),
        (lambda: sc.WeightedPoisson(sp.Symbol("k", integer=True), k, 2), "also named k"),
        (lambda: sc.FromPGF(sp.exp(lam * u), u), r"G\(1\)"),
        (lambda: sc.FromPGF(u / 2, u), r"G\(1\) is 0.5"),
        (lambda: sc.FromPGF(2 * u - u**2, u), "negative"),
        (lambda: sc.FromPGF(1 + u**300 / 9 - u**301 / 9, u), "negative"),
        (lambda: sc.FromPGF(sp.sqrt(u), u), "no finite derivative"),
        (lambda: sc.FromFactorialMoments(2 * lam**k, k), r"G\(1\)"),
        (lambda: sc.FromFactorialMoments(9**k / sp.factorial(k), k), "negative"),
        (lambda: sc.FromPGF(1 - sp.sqrt(1 - u), u).fisher_index(), "infinite"),
        (lambda: sc.Poisson(1).moment(1.5), "whole number"),
        (lambda: sc.Poisson(1).cumulant(k), "whole number"),
        (lambda: sc.Poisson(1).factorial_moment(-1), "whole number"),
        (lambda: sc.Poisson(1).pmf(float("nan")), "x = nan"),
        (lambda: sc.NegativeBinomial(2, 0.5).mgf(1), "diverges"),
        (lambda: sc.FractionalPoisson(0, 1).pgf(3), "diverges"),
        (lambda: sc.GeneralizedPoisson(1, 0.5).pgf(2), "needs"),
        (lambda: sc.FromPGF(1 / (2 - u) ** 2, u).mgf(1), "diverges"),
        (lambda: sc.KempGHFD([2], [], 1).pgf(-3), "diverges"),
        (lambda: sc.FromPGF(u, u).skewness(), "variance 0"),
    ],
)
def test_domain_errors(build, message):
    with pytest.raises(sc.DomainError, match=message):
        build()


@pytest.mark.parametrize("method", ["moment", "central_moment", "cumulant", "factorial_cumulant"])
def test_order_limits(method):
    with pytest.raises(sc.LimitError, match="limit"):
        getattr(sc.COMPoisson(lam, nu), method)(10**6)


def test_wrong_argument_names():
    with pytest.raises(TypeError, match="did you mean lam"):
        sc.Poisson(**{"lambda": 2})
    with pytest.raises(TypeError, match=r"COMPoisson\(lam, nu\): missing"):
        sc.COMPoisson(2)


def test_domain_of_plain_symbols():
    domain = sc.COMPoisson(plain, k).domain
    inside = [domain.subs({plain: a, k: b}) for a, b in [(2, 1), (0.5, 0), (2, 0), (-1, 1)]]
    assert inside == [True, True, False, False]
    assert sc.WeightedPoisson(sp.factorial(k), k, plain).domain.subs(plain, 2) is sp.false


def test_subs():
    X, expected = sc.COMPoisson(lam, nu), sc.COMPoisson("0.1", nu)
    assert (
        X.subs(lam, 0.1)
        == X.subs({lam: "1/10"})
        == X.subs([("lam", 0.1)])
        == X.subs(lam=0.1)
        == expected
    )
    assert sc.COMPoisson(3, nu).subs(lam=0.1) == expected
    assert sc.WeightedPoisson(k + lam, k, lam).subs(lam, 2) == sc.WeightedPoisson(k + 2, k, 2)
    assert sc.KempGHPD([nu], [2], lam).subs(nu, 1).parameters == {"a": (1,), "b": (2,), "lam": lam}


def test_a_symbols_name_stays_text():
    shown = sc.Poisson(sp.Symbol(r"$\input{x}%"))._repr_latex_()
    assert r"\input" not in shown and shown.count("$") - shown.count(r"\$") == 2
