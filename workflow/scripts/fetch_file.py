from setpack.experiment.stages.fetch import fetch_file
from setpack.experiment.stages.protocol import run_job

run_job(fetch_file)
