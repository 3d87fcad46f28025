from setpack.experiment.jobs import run_job
from setpack.experiment.stages.solve import compile_method

run_job(compile_method)
