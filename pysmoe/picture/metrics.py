"""Quality measures, on the 0-255 scale."""

import numpy as np

from pysmoe.picture.arrays import Array
from pysmoe.picture.colour import luma_chroma

SSIM_SIGMA, SSIM_RADIUS = 1.5, 5
SSIM_C1, SSIM_C2 = (0.01 * 255) ** 2, (0.03 * 255) ** 2


def psnr(original: Array, decoded: Array) -> float:
    """The peak signal-to-noise ratio over all samples, in dB. Equal pictures give infinity."""
    error = np.mean((np.asarray(original, np.float64) - decoded) ** 2)
    return float(10 * np.log10(255**2 / error)) if error else float("inf")


def luma(pixels: Array) -> Array:
    """The luma (H, W) of pixels (H, W) or (H, W, C)."""
    pixels = np.atleast_3d(pixels)
    return np.asarray(pixels @ luma_chroma(pixels.shape[-1]).from_rgb[0, :-1])


def local_mean(planes: Array) -> Array:
    """Planes (..., H, W) under SSIM's Gaussian window."""
    from scipy.ndimage import gaussian_filter

    return np.asarray(gaussian_filter(planes, SSIM_SIGMA, radius=SSIM_RADIUS, axes=(-2, -1)))


def ssim_map(a: Array, b: Array) -> Array:
    """The structural similarity at each pixel of planes (..., H, W) (Wang et al. 2004, eq. 13)."""
    mean_a, mean_b = local_mean(a), local_mean(b)
    product, squares = mean_a * mean_b, mean_a**2 + mean_b**2
    covariance, variances = local_mean(a * b) - product, local_mean(a * a + b * b) - squares
    numerator = (2 * product + SSIM_C1) * (2 * covariance + SSIM_C2)
    return np.asarray(numerator / ((squares + SSIM_C1) * (variances + SSIM_C2)))


def ssim(original: Array, decoded: Array) -> float:
    """The mean SSIM of luma, without the border that the window overhangs."""
    similarity = ssim_map(luma(original), luma(decoded))
    inner = similarity[SSIM_RADIUS:-SSIM_RADIUS, SSIM_RADIUS:-SSIM_RADIUS]
    return float((inner if inner.size else similarity).mean())
