"""The methods that decide winners. `registry` names them and `runner` runs one."""
