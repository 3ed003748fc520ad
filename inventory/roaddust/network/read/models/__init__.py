"""The networks of transport models. Each layout has a module that says what its columns mean."""
