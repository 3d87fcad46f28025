from setpack.experiment.stages.artifacts import list_cliques
from setpack.experiment.stages.protocol import run_job

run_job(list_cliques)
