from setpack.experiment.stages.catalogue import list_instances
from setpack.experiment.stages.protocol import run_job

run_job(list_instances)
