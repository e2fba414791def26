"""The Gaussian process: the stored model, the choice of its kernel, and its training."""
