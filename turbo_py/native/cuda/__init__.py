"""The kernels' sources, their structs, and the bindings of NVIDIA's driver and compiler."""
