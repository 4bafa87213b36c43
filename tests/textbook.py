"""The methods as their papers give them: float64, one bin at a time, nothing shared with the kernels."""

import numpy as np

FLOOR = 1e-6


def whiten(spectra):
    """White spectra (bin, channel, frame), the matrices that colour them again, and each bin's weight."""
    white, colouring, level = [], [], []
    for x in spectra.swapaxes(0, 1).astype(complex):
        values, vectors = np.linalg.eigh(x @ x.conj().T / x.shape[1])
        colouring.append(vectors * np.sqrt(values))
        white.append(np.linalg.solve(colouring[-1], x))
        level.append(values[-1])
    bin_weights = np.array(level) / (level + 0.02 * np.mean(level))
    return np.array(white), np.array(colouring), bin_weights / bin_weights.sum()


def decorrelate(w):
    values, vectors = np.linalg.eigh(w @ w.conj().T)
    return vectors @ np.diag(values**-0.5) @ vectors.conj().T @ w


def auxiva_step(w, x, power, bin_weight, model):
    inverse = 1 / (power + 1e-3 * power.mean(axis=1, keepdims=True))
    gauss = inverse + 1e-3 * inverse.mean(axis=1, keepdims=True)
    for k, weights in enumerate(gauss if model == "Gauss" else power**-0.5):
        v = (x * weights) @ x.conj().T / x.shape[1]
        column = np.linalg.solve(w @ v, np.eye(len(w))[k])
        w[k] = column.conj() / np.sqrt((column.conj() @ v @ column).real)
    return w


def natural_step(w, x, power, bin_weight, model):
    y = w @ x
    return w + 0.1 * (np.eye(len(w)) - (y / np.sqrt(power)) @ y.conj().T / x.shape[1]) @ w


def fixed_point_step(w, x, power, bin_weight, model):
    y, slope, second_derivative = w @ x, power**-0.5, -0.5 * power**-1.5
    hessian = (slope + bin_weight * np.abs(y) ** 2 * second_derivative).mean(axis=1, keepdims=True)
    return decorrelate(hessian * w - (y * slope) @ x.conj().T / x.shape[1])


def separate(spectra, method, iterations, model="Laplace"):
    white, colouring, bin_weights = whiten(spectra)
    w = colouring / np.linalg.norm(colouring, axis=2, keepdims=True)  # start from the microphones
    if method != "AuxIVA":
        w = np.array([decorrelate(each) for each in w])
    step = {"AuxIVA": auxiva_step, "IVA": natural_step, "FastIVA": fixed_point_step}[method]
    for _ in range(iterations):
        power = np.einsum("f,fkt->kt", bin_weights, np.abs(w @ white) ** 2) + FLOOR
        w = np.array([step(w[f], white[f], power, bin_weights[f], model) for f in range(len(w))])
    return project_back(w, white, colouring)


def project_back(w, white, colouring):
    return ((colouring @ np.linalg.inv(w))[:, 0, :, None] * (w @ white)).swapaxes(0, 1)


def complex_ica(spectra, derivatives, iterations):
    white, colouring, _ = whiten(spectra)
    filters = []
    for x, start in zip(white, colouring, strict=True):
        w = decorrelate(start / np.linalg.norm(start, axis=1, keepdims=True))
        for _ in range(iterations):
            y = w @ x
            slope, second_derivative = derivatives(np.abs(y) ** 2)
            hessian = (slope + np.abs(y) ** 2 * second_derivative).mean(axis=1, keepdims=True)
            w = decorrelate((y * slope) @ x.conj().T / x.shape[1] - hessian * w)
        filters.append(w)
    return project_back(np.array(filters), white, colouring)
