"""The interlock rules, one in each file. They do no I/O."""
