"""The stirred tank of Akbari et al. (2018)."""
