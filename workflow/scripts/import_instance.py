from setpack.experiment.stages.import_instance import import_instance
from setpack.experiment.stages.protocol import run_job

run_job(import_instance)
