"""Runs srhead, its peers and its neighbours in private network namespaces. See ../README.md."""
