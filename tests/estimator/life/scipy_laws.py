"""The life distributions as SciPy has them, from which the tests take their expected values."""

from scipy import optimize, stats

SCIPY = {
    "dn": lambda scale, cv: stats.invgauss(cv**2, scale=scale / cv**2),
    "dm": lambda scale, cv: stats.fatiguelife(cv, scale=scale),
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda scale, sigma: stats.lognorm(sigma, scale=scale),
}


def life(mean, cv=0.8, model="dn"):
    """DN or DM by its mean, which for DM is not its scale."""
    return SCIPY[model](mean / SCIPY[model](1, cv).mean(), cv)


def mean_at_hazard(hazard, units, hours, cv=0.8, model="dn"):
    """The mean life at which so many new units expect this many failures in so many hours each."""
    law = life(1, cv, model)
    return optimize.brentq(lambda mean: -units * law.logsf(hours / mean) - hazard, hours / 10, hours * 100)
