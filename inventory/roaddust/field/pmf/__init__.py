"""Positive matrix factorisation: the sources in speciated samples, as in Amato et al. 2010."""
