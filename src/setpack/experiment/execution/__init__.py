"""How a job gets a process: forked from a warm worker, or else started anew."""
