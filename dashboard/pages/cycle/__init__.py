"""The full reverse-flow model, which Nuryaman and Gunawan (2017) state and do not solve."""
