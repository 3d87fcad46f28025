from setpack.experiment.jobs import run_job
from setpack.experiment.stages.fetch import fetch_file

run_job(fetch_file)
