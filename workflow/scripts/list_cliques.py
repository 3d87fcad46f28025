from setpack.experiment.jobs import run_job
from setpack.experiment.stages.artifacts import list_cliques

run_job(list_cliques)
