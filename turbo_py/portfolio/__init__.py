"""One search of a finite network: subsolvers on threads, over one shared state."""
