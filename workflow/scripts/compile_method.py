from setpack.experiment.stages.protocol import run_job
from setpack.experiment.stages.solve import compile_method

run_job(compile_method)
