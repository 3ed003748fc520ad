"""Counts as agencies publish them: any table becomes rows of observations, and those become AADT."""
