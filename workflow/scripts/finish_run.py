from setpack.experiment.jobs import run_job
from setpack.experiment.stages.finish import finish_run

run_job(finish_run)
