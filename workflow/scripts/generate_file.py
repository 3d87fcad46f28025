from setpack.experiment.jobs import run_job
from setpack.experiment.stages.generate import generate_file

run_job(generate_file)
