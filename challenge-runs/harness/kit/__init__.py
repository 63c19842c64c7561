"""The card kit: all that it takes to test and measure a GPU, on a node without a network.

`build` makes the kit. On the node, `bootstrap` is its command `run`: it installs the wheels, and
hands over to `__main__`, which runs the stages. `bootstrap` and `options` need only Python itself.
"""

MANIFEST = "kit.json"
