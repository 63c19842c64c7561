"""The host of the CUDA engine. Finding out that there is no card imports only card.py."""
