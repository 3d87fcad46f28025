from setpack.experiment.jobs import run_job
from setpack.experiment.stages.artifacts import build_graph

run_job(build_graph)
