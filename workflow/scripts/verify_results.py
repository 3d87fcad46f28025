from setpack.experiment.stages.check_results import verify_results
from setpack.experiment.stages.protocol import run_job

run_job(verify_results)
