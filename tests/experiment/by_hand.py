"""The workflow's scripts, called in this process and in the working folder."""

import runpy
from dataclasses import replace

from setpack.experiment import layout
from setpack.experiment.planning.planner import plan_module
from setpack.experiment.project import script_path


def planned(**config):
    return plan_module({"suite": "none", "instances": ["toy2"], "methods": ["lp"]} | config)[0]


def method_of(settings, **changes):
    return replace(planned(methods={"mine": settings}).methods["mine"], **changes)


def run_script(rule, plan, **arguments):
    runpy.run_path(str(script_path(rule)))["main"](plan, **arguments)


def imported(**config):
    """The plan, once its instances are in place."""
    plan = planned(**config)
    for name, instance in plan.instances.items():
        if receipt := instance.receipt and instance.receipt.format(instance=name):
            run_script("generate_file", plan, instance=name, output=receipt)
        run_script(
            "import_instance", plan, instance=name, receipt=receipt, output=layout.INSTANCE.format(instance=name)
        )
    return plan
