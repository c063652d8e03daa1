"""The fixed bed of Pundir et al. (2016)."""
