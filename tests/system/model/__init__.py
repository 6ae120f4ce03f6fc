"""A model of the network around srhead, written from the RFCs. README.md describes it."""
