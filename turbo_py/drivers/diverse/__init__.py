"""Solutions that are far apart: each is as far as can be found from the nearest earlier one."""
