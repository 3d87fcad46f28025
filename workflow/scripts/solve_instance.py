from setpack.experiment.stages.protocol import run_job
from setpack.experiment.stages.solve import solve_instance

run_job(solve_instance)
