"""Configurations, BGP updates and packets, the same in every run."""
