"""The four builders that a constraint posts to, one for each form that it is compiled to."""
