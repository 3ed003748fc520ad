"""From users' tables to the arrays that the field methods take."""
