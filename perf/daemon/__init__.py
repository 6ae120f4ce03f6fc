"""Measurements of the whole daemon, from outside."""
