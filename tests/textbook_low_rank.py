"""ILRMA and FastMNMF in float64 on whole arrays, with nothing shared with the kernels.

Arrays are named as in the papers: x (bin, channel, frame), w (bin, row, channel), t (source, bin, basis),
v (source, basis, frame) and g (source, row). There are as many rows as channels.
"""

import numpy as np
from textbook import FLOOR, auxiva_step, project_back, whiten


def floored(series):
    return series + 1e-3 * series.mean(axis=-1, keepdims=True)


def variances(t, v, g):
    """(row, bin, frame)"""
    return np.einsum("nm,nft->mft", g, t @ floored(v)) + FLOOR


def powers(w, x):
    return np.abs(w @ x).swapaxes(0, 1) ** 2


def warm_up(spectra, iterations):
    x, colouring, bin_weights = whiten(spectra)
    w = colouring / np.linalg.norm(colouring, axis=2, keepdims=True)
    for _ in range(iterations):
        power = np.einsum("f,mft->mt", bin_weights, powers(w, x)) + FLOOR
        w = np.array([auxiva_step(w[f], x[f], power, bin_weights[f], "Gauss") for f in range(len(w))])
    return x, w, colouring, bin_weights


def learn(x, w, bin_weights, envelopes, g, bases, iterations, learn_gains):
    """Updates w in place. Gives t, v, g and the cost after each iteration."""
    parts = np.random.default_rng(0).uniform(0.1, 1, (len(g), bases, x.shape[2]))
    t, v = np.ones((len(g), len(x), bases)), envelopes[:, None] * parts / parts.sum(axis=1, keepdims=True)
    costs = []
    for _ in range(iterations):
        p = powers(w, x)
        r = variances(t, v, g)
        up, down = (np.einsum("nm,mft,nkt->nfk", g, each, floored(v)) for each in (p / r**2, 1 / r))
        t = t * np.sqrt(up / down)
        r = variances(t, v, g)
        up, down = (np.einsum("nm,mft,nfk->nkt", g, e, t * bin_weights[:, None]) for e in (p / r**2, 1 / r))
        v = v * np.sqrt(floored(up) / floored(down))
        r = variances(t, v, g)
        if learn_gains:
            up, down = (
                np.einsum("f,nft,mft->nm", bin_weights, t @ floored(v), each) for each in (p / r**2, 1 / r)
            )
            g = g * np.sqrt(up / down)
            r = variances(t, v, g)
        for f, m in np.ndindex(w.shape[:2]):
            u = (x[f] / r[m, f]) @ x[f].conj().T / x.shape[2]
            column = np.linalg.solve(w[f] @ u, np.eye(w.shape[1])[m])
            w[f, m] = column.conj() / np.sqrt((column.conj() @ u @ column).real)
        contrast = (powers(w, x) / r + np.log(r) - 1).mean(axis=2).sum(axis=0)
        costs.append(bin_weights @ (contrast - 2 * np.linalg.slogdet(w)[1]))
    return t, v, g, costs


def ilrma(spectra, warm, iterations, bases):
    x, w, colouring, bin_weights = warm_up(spectra, warm)
    envelopes = np.einsum("f,mft->mt", bin_weights, powers(w, x))
    *_, costs = learn(
        x, w, bin_weights, envelopes, np.eye(len(spectra)), bases, iterations, learn_gains=False
    )
    return project_back(w, x, colouring), costs


def fast_mnmf(spectra, warm, iterations, bases, initial_model):
    """`initial_model` gives envelopes and gains for the rows' powers; the paper leaves the start open."""
    x, w, colouring, bin_weights = warm_up(spectra, warm)
    envelopes, g = initial_model(np.einsum("f,mft->mt", bin_weights, powers(w, x)))
    t, v, g, costs = learn(x, w, bin_weights, envelopes, g, bases, iterations, learn_gains=True)
    # The Wiener filter in full: each source's covariance times the inverse of the mixture's.
    a = colouring @ np.linalg.inv(w)
    each = np.einsum("nft,nfij->nftij", t @ floored(v), np.einsum("fim,nm,fjm->nfij", a, g, a.conj()))
    return (each @ np.linalg.solve(each.sum(axis=0), spectra.transpose(1, 2, 0)[..., None]))[..., 0, 0], costs
