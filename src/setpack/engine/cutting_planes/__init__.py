"""Cutting planes for plain set packing: clique, odd-cycle and Chvátal-Gomory cuts."""
