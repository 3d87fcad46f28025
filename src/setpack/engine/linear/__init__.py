"""Any auction as a linear program in whole numbers, and the compiled simplex method and tree that solve one."""
