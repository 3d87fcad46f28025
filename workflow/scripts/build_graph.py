from setpack.experiment.stages.artifacts import build_graph
from setpack.experiment.stages.protocol import run_job

run_job(build_graph)
