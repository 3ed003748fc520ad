"""Measures select roads and change their inputs. The model then runs again: no percentages are added."""
