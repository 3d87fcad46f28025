from setpack.experiment.jobs import run_job
from setpack.experiment.stages.verify import verify_results

run_job(verify_results)
