from setpack.experiment.jobs import run_job
from setpack.experiment.stages.gather import gather_run

run_job(gather_run)
