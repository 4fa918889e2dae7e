"""Random draws of a model's inputs (JCGM 101, section 6.4)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from numpy.random import Generator
from scipy.special import factorial, ndtri

from budgets.engine.model import Input, Model, correlation_matrix
from budgets.engine.sources import DIVISORS, Source

_PILOT_DRAWS = 2**16
_HERMITE_TERMS = 7


def generator(seed: int, *stream: int) -> Generator:
    return Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream)))


def is_student(source: Source) -> bool:
    """Type A, or a certificate that states its degrees of freedom (6.4.9.2 and 6.4.9.7)."""
    return source.dof != math.inf and (source.type == "A" or source.distribution == "normal")


@dataclass
class _Recipe:
    """How to draw one input's deviation. Its normal sources are drawn as one."""

    normal: float = 0.0
    others: list[Source] = field(default_factory=list)

    @classmethod
    def of(cls, item: Input, student: bool) -> "_Recipe":
        recipe = cls()
        for source in item.sources:
            if source.standard_uncertainty == 0:
                continue
            if is_student(source):
                is_normal = not student or bool(item.ensemble)
            else:
                is_normal = source.distribution == "normal"
            if is_normal:
                recipe.normal = math.hypot(recipe.normal, source.standard_uncertainty)
            else:
                recipe.others.append(source)
        return recipe

    def draw(self, random: Generator, size: int) -> np.ndarray:
        parts = (_draw(source, random, size) for source in self.others)
        if self.normal:
            total = random.standard_normal(size)
            total *= self.normal
        else:
            total = next(parts)
        for part in parts:
            total += part
        return total


def _draw(source: Source, random: Generator, size: int) -> np.ndarray:
    uncertainty = source.standard_uncertainty
    if is_student(source):
        draws = _student(random, source.dof, size)
        draws *= uncertainty
        return draws
    half_width = uncertainty * DIVISORS[source.distribution]
    if source.distribution == "arcsine":
        return _cosine(random, size).astype(float) * half_width
    draws = random.random(size)
    if source.distribution == "triangular":
        draws -= random.random(size)
        draws *= half_width
    else:
        draws -= 0.5
        draws *= 2 * half_width
    return draws


def _student(random: Generator, dof: float, size: int) -> np.ndarray:
    """√(ν·(U^(−2/ν) − 1))·cos θ: Bailey's polar method, which needs no rejection step.

    Every step is in place, as new arrays would cost as much as the arithmetic.
    """
    draws = random.random(size)
    np.subtract(1, draws, out=draws)
    np.log(draws, out=draws)
    draws *= -2 / dof
    np.expm1(draws, out=draws)
    draws *= dof
    np.sqrt(draws, out=draws)
    draws *= _cosine(random, size)
    return draws


def _cosine(random: Generator, size: int) -> np.ndarray:
    """Of a uniform angle. Single precision is ample for it, and several times as fast."""
    return np.cos(random.random(size, dtype=np.float32) * np.float32(math.pi))


class Sampler:
    """Draws every uncertain input. With `student` off, each t is drawn as a normal.

    Correlated inputs keep their own distributions and are joined by a Gaussian copula.
    An ensemble is a multivariate t: its members share one draw of the variance.
    """

    def __init__(self, model: Model, *, student: bool = True) -> None:
        self.recipes = {
            item: _Recipe.of(item, student) for item in model.inputs if item.standard_uncertainty
        }
        self.ensembles = {
            item.ensemble: item.sources[0].dof for item in self.recipes if item.ensemble and student
        }
        self.correlated, matrix = correlation_matrix(
            pair
            for pair in model.correlations
            if pair.r and pair.a in self.recipes and pair.b in self.recipes
        )
        if self.correlated:
            shapes = [_shape(_Recipe.of(item, student=False)) for item in self.correlated]
            self.mixing = _square_root(_copula_matrix(matrix, np.array(shapes)))

    def draw(self, random: Generator, size: int) -> dict[Input, np.ndarray]:
        draws = self._correlated(random, size) if self.correlated else {}
        scales = {
            name: np.sqrt(dof / random.chisquare(dof, size)) for name, dof in self.ensembles.items()
        }
        for item, recipe in self.recipes.items():
            if item not in draws:
                draws[item] = recipe.draw(random, size)
            if item.ensemble in scales:
                draws[item] *= scales[item.ensemble]
            draws[item] += item.value
        return draws

    def _correlated(self, random: Generator, size: int) -> dict[Input, np.ndarray]:
        independent = random.standard_normal((len(self.correlated), size))
        # einsum adds in a fixed order, where a BLAS product may follow its own threads.
        scores = np.einsum("ij,jk->ik", self.mixing, independent)
        draws = {}
        for item, score in zip(self.correlated, scores, strict=True):
            recipe = self.recipes[item]
            if recipe.others:
                draws[item] = np.empty(size)
                draws[item][np.argsort(score)] = np.sort(recipe.draw(random, size))
            else:
                draws[item] = score * recipe.normal
        return draws


def _shape(recipe: _Recipe) -> np.ndarray:
    """A distribution as a function of a normal score, in orthonormal Hermite polynomials."""
    if not recipe.others:
        return np.eye(_HERMITE_TERMS)[0]
    quantiles = np.sort(recipe.draw(generator(0), _PILOT_DRAWS))
    quantiles /= quantiles[-1]
    scores = ndtri((np.arange(_PILOT_DRAWS) + 0.5) / _PILOT_DRAWS)
    basis = hermevander(scores, _HERMITE_TERMS)[:, 1:]
    weights = np.einsum("i,ij->j", quantiles, basis)
    weights /= np.sqrt(factorial(np.arange(1, _HERMITE_TERMS + 1)))
    return weights / np.linalg.norm(weights)


def _copula_matrix(wanted: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """The correlations of normal scores that give the wanted ones between the inputs.

    Scores correlated by ρ give Σ aₖ·bₖ·ρᵏ (Mehler's formula), which is solved by bisection.
    """
    products = shapes[:, None, :] * shapes[None, :, :]
    orders = np.arange(1, _HERMITE_TERMS + 1)
    low, high = -np.ones_like(wanted), np.ones_like(wanted)
    for _ in range(55):
        middle = (low + high) / 2
        short = (products * middle[:, :, None] ** orders).sum(axis=2) < wanted
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return (low + high) / 2


def _square_root(matrix: np.ndarray) -> np.ndarray:
    """Unlike Cholesky's, this one exists at r = ±1."""
    values, vectors = np.linalg.eigh(matrix)
    root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)
