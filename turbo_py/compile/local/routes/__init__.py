"""Recognises a tour, whether the model states it by successors or by positions."""
