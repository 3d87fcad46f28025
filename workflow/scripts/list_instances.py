from setpack.experiment.jobs import run_job
from setpack.experiment.stages.catalogue import list_instances

run_job(list_instances)
