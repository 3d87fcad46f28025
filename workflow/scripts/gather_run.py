from setpack.experiment.stages.gather import gather_run
from setpack.experiment.stages.protocol import run_job

run_job(gather_run)
