"""The local search: a subsolver, and the policies by which it steers its walker."""
