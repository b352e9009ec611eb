"""Proximal rounds: the search for a random horizon, where the equilibrium iteration stalls."""
