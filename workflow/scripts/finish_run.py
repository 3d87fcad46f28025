from setpack.experiment.stages.finish import finish_run
from setpack.experiment.stages.protocol import run_job

run_job(finish_run)
