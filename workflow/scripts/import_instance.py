from setpack.experiment.jobs import run_job
from setpack.experiment.stages.import_instance import import_instance

run_job(import_instance)
