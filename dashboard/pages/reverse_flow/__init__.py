"""The steady reverse-flow reactor of Nuryaman and Gunawan (2017)."""
