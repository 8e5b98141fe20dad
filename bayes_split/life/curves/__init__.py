"""Laws of life at each stress, each written once for NumPy and PyTensor."""
