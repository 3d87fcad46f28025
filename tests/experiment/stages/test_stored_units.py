import setpack
from setpack.experiment.stages.solve import answer_of
from setpack.experiment.stages.verification import reject_false_results
from tests import bakery


def test_a_part_award_is_stored_with_its_units_and_rejected_without_them(tmp_path):
    tender = bakery.read_tender(tmp_path)
    result = answer_of(setpack.solve(tender)) | {"instance_hash": tender.content_hash()}
    assert sorted(line["units"][0] for line in result["allocation"]) == bakery.UNITS_WON
    fewer = [result["allocation"][0] | {"units": [79]}, *result["allocation"][1:]]
    stored = {"true": result, "fewer": result | {"allocation": fewer}, "bare": result | {"allocation": None}}
    assert reject_false_results(tender, stored).keys() == {"fewer", "bare"}
