"""Runs solvers over instances, checks their answers, and reports."""


class HarnessError(Exception):
    """A mistake in the command or its inputs."""
