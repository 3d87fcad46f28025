from setpack.experiment.stages.generate import generate_file
from setpack.experiment.stages.protocol import run_job

run_job(generate_file)
