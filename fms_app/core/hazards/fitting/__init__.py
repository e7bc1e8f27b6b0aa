"""Fitting: one likelihood for each family of models, over one regression and one optimiser."""
