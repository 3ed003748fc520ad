"""The papers' field methods, local calibration, and validation against the papers.

The methods are pure functions on arrays. `reading` gets those arrays out of users' tables.
"""
