"""One auction's result: its files, and the audit of a saved one."""
