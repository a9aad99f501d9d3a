"""Classifiers of feature rows. scikit-learn fits most of them; plain arrays hold them and predict."""

import warnings

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.features import Arrays, Floats

HIDDEN_UNITS = 20
LANDMARKS = 500  # most training rows that span NLR's polynomial terms
_NEGLIGIBLE = 1e-10


def softmax(scores: Floats) -> Floats:
    powers = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return powers / powers.sum(axis=-1, keepdims=True)


def discriminant(rows: Floats, targets: NDArray, weights: Floats, shrinkage: float) -> tuple[Floats, Floats]:
    """Weights and bias of LDA with equal priors, its covariance shrunk towards its own diagonal."""
    members = [targets == k for k in range(targets.max() + 1)]
    means = np.array([np.average(rows[member], axis=0, weights=weights[member]) for member in members])
    centred = (rows - means[targets]) * np.sqrt(weights / weights.sum())[:, None]
    diagonal = shrinkage * (centred**2).sum(axis=0) + 1e-9
    centred *= np.sqrt(1 - shrinkage)
    centre = means.mean(axis=0)
    if len(rows) >= rows.shape[1]:
        solved = np.linalg.solve(centred.T @ centred + np.diag(diagonal), (means - centre).T)
    else:  # Woodbury's identity, as there are fewer rows than features
        plain = ((means - centre) / diagonal).T
        scaled = centred / diagonal
        solved = plain - scaled.T @ np.linalg.solve(np.eye(len(rows)) + scaled @ centred.T, centred @ plain)
    return solved, -np.einsum("kf,fk->k", (means + centre) / 2, solved)


def principal_components(rows: Floats, share: float) -> Floats:
    """Components × features: the fewest that hold `share` of the variance of centred `rows`."""
    _, sizes, components = np.linalg.svd(rows, full_matrices=False)
    held = np.cumsum(sizes**2)
    return components[: np.searchsorted(held, share * held[-1]) + 1]


def fit_classifier(
    kind: str, rows: Floats, targets: NDArray, *, shrinkage: float = 0.1, variance: float | None = None
) -> Arrays:
    """Standardise, keep the components that hold `variance` if it is given, and fit.

    `kind` is lda, mlr, nlr, svm (RBF), svm-linear or ann. `shrinkage` is for lda.
    """
    known, members = np.unique(targets, return_inverse=True)
    centre, spread = rows.mean(axis=0), rows.std(axis=0)
    spread = np.where(spread > _NEGLIGIBLE * np.abs(centre), spread, 1.0)
    arrays: Arrays = {"targets": known, "centre": centre, "spread": spread}
    if variance:
        arrays["components"] = principal_components(_prepared(arrays, rows), variance)
    rows = _prepared(arrays, rows)
    if kind == "lda":
        weights, bias = discriminant(rows, members, np.ones(len(rows)), shrinkage)
        return arrays | {"weights": weights, "bias": bias}
    from sklearn.exceptions import ConvergenceWarning

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.filterwarnings("ignore", "The number of unique classes")
        return arrays | {"mlr": _mlr, "nlr": _nlr, "ann": _ann}.get(kind, _svm)(kind, rows, members)


def class_scores(kind: str, arrays: Arrays, rows: Floats) -> Floats:
    """Rows × the classes in `arrays["targets"]`. Their softmax is the confidence."""
    rows = _prepared(arrays, rows)
    if kind == "ann":
        rows = (1 + np.tanh((rows @ arrays["hidden_weights"] + arrays["hidden_bias"]) / 2)) / 2
    elif "landmarks" in arrays:
        rows = _kernel(kind, rows, arrays["landmarks"])
    return rows @ arrays["weights"] + arrays["bias"]


def _prepared(arrays: Arrays, rows: Floats) -> Floats:
    rows = (rows - arrays["centre"]) / arrays["spread"]
    return rows @ arrays["components"].T if "components" in arrays else rows


def _kernel(kind: str, rows: Floats, landmarks: Floats) -> Floats:
    products = rows @ landmarks.T / rows.shape[1]
    if kind == "svm":
        return np.exp(2 * products - (rows**2).mean(axis=1)[:, None] - (landmarks**2).mean(axis=1))
    return (1 + products) ** 2 if kind == "nlr" else products


def _output(weights: Floats, bias: Floats) -> Arrays:
    """scikit-learn gives two classes one score."""
    if len(bias) == 1:
        weights, bias = np.hstack([-weights, weights]) / 2, np.hstack([-bias, bias]) / 2
    return {"weights": weights, "bias": bias}


def _mlr(kind: str, rows: Floats, members: NDArray) -> Arrays:
    from sklearn.linear_model import LogisticRegression

    fitted = LogisticRegression(C=1.0 if kind == "mlr" else 30.0, max_iter=300).fit(rows, members)
    return _output(fitted.coef_.T, fitted.intercept_)


def _nlr(kind: str, rows: Floats, members: NDArray) -> Arrays:
    """Logistic regression on every term up to the second degree, through their kernel."""
    landmarks = rows[np.linspace(0, len(rows) - 1, min(len(rows), LANDMARKS)).astype(int)]
    sizes, axes = np.linalg.eigh(_kernel(kind, landmarks, landmarks))
    kept = sizes > _NEGLIGIBLE * sizes[-1]
    basis = axes[:, kept] / np.sqrt(sizes[kept])
    fitted = _mlr(kind, _kernel(kind, rows, landmarks) @ basis, members)
    return fitted | {"weights": basis @ fitted["weights"], "landmarks": landmarks}


def _svm(kind: str, rows: Floats, members: NDArray) -> Arrays:
    """Each class against the rest."""
    from sklearn.svm import SVC

    gram = _kernel(kind, rows, rows)
    weights, bias = np.zeros((len(rows), members.max() + 1)), np.zeros(members.max() + 1)
    for k in range(len(bias)):
        fitted = SVC(C=10.0, kernel="precomputed").fit(gram, members == k)
        weights[fitted.support_, k], bias[k] = fitted.dual_coef_[0], fitted.intercept_[0]
    used = weights.any(axis=1)
    return {"weights": weights[used], "bias": bias, "landmarks": rows[used]}


def _ann(kind: str, rows: Floats, members: NDArray) -> Arrays:
    from sklearn.neural_network import MLPClassifier

    network = MLPClassifier((HIDDEN_UNITS,), "logistic", solver="lbfgs", alpha=0.1, random_state=0)
    (hidden, weights), (hidden_bias, bias) = network.fit(rows, members).coefs_, network.intercepts_
    return _output(weights, bias) | {"hidden_weights": hidden, "hidden_bias": hidden_bias}
