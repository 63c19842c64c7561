"""Circuits and connected subgraphs."""
