from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from setpack import InputError
from setpack.experiment.config.settings import Config, load_settings
from setpack.experiment.datasets.manifest import load_manifest
from setpack.experiment.planning.planner import plan_project
from setpack.experiment.project import MANIFEST, workflow_folder
from setpack.support.checksums import file_sha256


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def planned(text="", **overrides):
        Path("config.yaml").write_text(text)
        made, settings = plan_project(overrides=overrides)
        methods = {method.label: method for method in made.methods.values()}
        return SimpleNamespace(
            config=settings.config,
            instances=list(made.instances.values()),
            methods=methods,
            input_hashes=made.input_hashes,
        )

    return planned


def names(plan):
    return [instance.name for instance in plan.instances]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ntime_limt: 5", "line 2: time_limt: unknown key 'time_limt'; did you mean 'time_limit'?"),
        ("methods:\n  lp:\n  lagrangean:", "line 3: .* did you mean 'lagrangian'?"),
        ("methods: [lp, hihgs]", "line 1: .* did you mean 'highs'?"),
        ("methods:\n  lp:\n    option: {}", "line 3: .* did you mean 'options'?"),
        ("methods:\n  branch-and-cut:\n    options: {cut: all}", "line 2: .* did you mean 'cuts'?"),
        ("methods:\n  lp:\n  lp:", "line 3: the key 'lp' is given twice"),
        ("methods: {}", "line 1: methods: .*at least 1"),
        ("methods: {a: {method: lp, command: [x]}}", "only one of"),
        ("methods: {a: {function: 'absent.py:solve'}}", "line 1: methods.a: .*absent.py"),
        ("suite: emes", "line 1: .* did you mean 'emse'?"),
        ("suite: none", "nothing to solve"),
        ("instances:\n- toy2\n- enrgy", "line 3: .* did you mean 'energy'?"),
        ("instances: [bids/*.csv]", r"no file or instance matches 'bids/\*.csv'$"),
        ("instances: [{dataset: cat}]", "did you mean 'cats'?"),
        ("instances: [{path: config.yaml, options: {decimals: ','}}]", "did you mean 'decimal'?"),
        ("instances: [{path: config.yaml, format: orlb}]", "did you mean 'orlib'?"),
        ("instances: [{generate: {items: 5, bids: 5, density: 2}}]", "density must be"),
        ("time_limit: 0", "line 1: time_limit: .*greater than 0, not 0"),
        ("time_limit: .inf", "line 1: time_limit"),
        ("methods: {lagrangian: {options: {step: .nan}}}", "line 1: methods.lagrangian"),
        ("methods:\n  highs:\n    options: {settings: {presolv: 'off'}}", "line 2: .*presolv"),
        ("methods:\n  scip:\n    sweep: {settings.limits/node: [1, 2]}", "line 2: .*limits/node"),
        ("methods: {branch-and-cut: {sweep: {kk: [1, 2]}}}", "did you mean 'k'?"),
        ("methods: {branch-and-cut: {sweep: {k: [1, 0]}}}", "k must be"),
        ("methods: {branch-and-cut: {sweep: {k: []}}}", "at least 1"),
        ("methods: {branch-and-cut: {sweep: {k: [1, 1]}}}", "two methods would have the label"),
        ("instances: [{generate: {kind: region, items: 9, bids: 9}}]", "did you mean 'regions'?"),
        ("instances: [{generate: {kind: L3, items: 9, bids: 9, density: 0.1}}]", "no other kind takes one"),
        ("instances: [{path: config.yaml, options: {rules: absent.yaml}}]", "absent.yaml: there is no such file"),
        ("instances: [{path: toy2, name: a}, {path: energy, name: a}]", "2 instances have the name 'a'"),
        ("methods: {highs: {pieces: 4}}", "pieces need the method bitset or auto, not highs"),
        ("methods: {auto: {pieces: 0}}", "pieces: .*greater than or equal to 1"),
        ("methods: {auto: {pieces: 100000}}", "pieces must be"),
        ("methods: {auto: {pieces: 4, options: {searches: [mip]}}}", "the bitset or the priced search"),
        ("methods: {a: {command: [x], pieces: 4}}", "cannot be divided"),
        ("memory_limit: -1", "line 1: memory_limit"),
        ("seeds: 2-0", "must go upwards"),
        ("seeds: []", "at least one"),
        ("format_version: 2", "upgrade setpack"),
        ("seeds: [0\nthreads: 1", "line 2: not valid YAML"),
        ("- suite", "key: value"),
    ],
)
def test_a_fault_is_refused_with_its_line_and_the_nearest_name(plan, text, message):
    with pytest.raises(InputError, match=f"^config.yaml.*{message}"):
        plan(text)


def test_a_fault_on_the_command_line_is_blamed_on_it(plan):
    with pytest.raises(InputError, match=r"^--config: .* did you mean 'suite'"):
        plan(suit="emse")


def test_the_command_line_picks_among_labels_and_gives_lists_with_commas(plan):
    config = plan(methods="lp,most-violated-cuts", seeds="3,1,3", suite="none", instances="toy2,energy").config
    assert list(config.methods) == ["lp", "most-violated-cuts"]
    assert config.methods["most-violated-cuts"].options == {"cuts": "most-violated"}
    assert config.seeds == [3, 1]
    assert [entry.path for entry in config.instances] == ["toy2", "energy"]


def test_options_on_the_command_line_get_their_types(plan):
    methods = {"branch-and-cut": {"options": {"cuts": "top-k", "k": "4"}}}
    assert plan(methods=methods).methods["branch-and-cut"].options["k"] == 4


@pytest.mark.parametrize(
    ("suite", "size"),
    [
        ("paper", 10),
        ("emse", 64),
        ("pbp", 32),
        ("auctions", 28),
        ("graphs", 10),
        ("tenders", 7),
        ("cats", 10),
        ("freight", 4),
    ],
)
def test_the_shipped_suites_are_whole(plan, suite, size):
    assert len(set(names(plan(suite=suite)))) == size


def test_own_files_join_the_suite_and_equal_names_are_kept_apart(plan):
    for path in ("a/bids.txt", "b/bids.txt", "b/odd [1].txt"):
        Path(path).parent.mkdir(exist_ok=True)
        Path(path).touch()
    found = plan("{suite: mine, suites: {mine: [toy2]}, instances: ['*/bids.txt', 'b/odd [1].txt', a/bids.txt]}")
    assert names(found) == ["toy2", "a/bids.txt", "b/bids.txt", "odd [1]"]


def test_a_wide_glob_does_not_take_the_results_for_bids(plan):
    Path("reports").mkdir()
    for path in ("bids.csv", "reports/results.csv"):
        Path(path).touch()
    assert names(plan("{suite: none, instances: ['**/*.csv']}")) == ["bids"]


def test_an_exponent_with_no_decimal_point_is_a_number(plan):
    in_file = plan("methods: {lagrangian: {options: {min_step: 1e-3}}}")
    on_command_line = plan(methods={"lagrangian": {"options": {"min_step": "1e-3"}}})
    assert in_file.methods == on_command_line.methods
    assert in_file.methods["lagrangian"].options["min_step"] == 0.001


def test_the_environment_sets_the_mirror_unless_the_command_line_does(plan, monkeypatch):
    monkeypatch.setenv("SETPACK_MIRROR", "from-environment")
    assert plan("mirror: from-file").config.mirror == "from-environment"
    assert plan(mirror="from-flag").config.mirror == "from-flag"


def test_a_resolved_config_loads_back_the_same(plan):
    config = plan(suite="pbp").config
    Path("again.yaml").write_text(yaml.safe_dump(config.model_dump(mode="json", exclude_none=True)))
    assert load_settings([Path("again.yaml")]).config == config


def test_the_shipped_config_and_its_page_mention_every_key():
    shipped, page = ((workflow_folder() / name).read_text() for name in ("config.yaml", "docs/configuration.md"))
    assert set(yaml.safe_load(shipped)) == set(Config.model_fields)
    assert [key for key in Config.model_fields if f"`{key}`" not in page] == []


def test_the_manifest_matches_the_public_files(mirror):
    for name, dataset in load_manifest(workflow_folder() / MANIFEST).datasets.items():
        assert {file: file_sha256(mirror / name / file) for file in dataset.files} == {
            file: public.sha256 for file, public in dataset.files.items()
        }


def test_seeds_may_be_ranges(plan):
    assert plan(seeds="0-2").config.seeds == plan("seeds: 0-2").config.seeds == [0, 1, 2]
    assert plan(seeds="7,0-1").config.seeds == plan("seeds: [7, 0-1]").config.seeds == [7, 0, 1]


def test_a_divided_search_outlasts_a_change_of_its_limits_but_no_two_labels_share_one(plan):
    def divisions(*methods):
        labelled = {f"label-{number}": {"method": "auto", **method} for number, method in enumerate(methods)}
        return [method.division for method in plan(methods=labelled).methods.values()]

    first, second, undivided = divisions({"pieces": 4}, {"pieces": 8}, {})
    assert first != second and undivided is None
    assert divisions({"pieces": 64, "time_limit": 900, "threads": 2, "memory_limit": 4000}) == [first]
    assert divisions({"pieces": 4, "options": {"searches": ["bitset"]}}) != [first]


def test_a_sweep_gives_a_label_for_each_combination_with_the_key_of_its_options(plan):
    swept = plan("methods: {few: {method: branch-and-cut, sweep: {cuts: [top-k, all], k: [2, 3]}}}").methods
    assert list(swept) == [f"few[cuts={cuts},k={k}]" for cuts in ("top-k", "all") for k in (2, 3)]
    spelt_out = plan("methods: {one: {method: branch-and-cut, options: {cuts: top-k, k: 3}}}").methods
    assert swept["few[cuts=top-k,k=3]"].key == spelt_out["one"].key
    nested = plan("methods: {highs: {options: {settings: {mip_max_leaves: 9}}, sweep: {settings.presolve: ['off']}}}")
    assert nested.methods["highs[settings.presolve=off]"].options["settings"] == {
        "mip_max_leaves": 9,
        "presolve": "off",
    }


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        ("def solve(instance): pass", "function: 'mine.py:slove'", "did you mean 'solve'?"),
        (
            "def solve(instance, depth=1): pass",
            "function: 'mine.py:solve', options: {deph: 2}",
            "did you mean 'depth'?",
        ),
        ("def solve(instance, seed, *, depth): pass", "function: 'mine.py:solve'", "missing a required .*'depth'"),
        (
            "def solve(instance, depth=1): pass",
            "function: 'mine.py:solve', sweep: {deph: [2]}",
            "did you mean 'depth'?",
        ),
        ("\ndef solve(instance:", "function: 'mine.py:solve'", "mine.py, line 2: not valid Python"),
    ],
)
def test_a_fault_in_the_call_of_an_own_function_is_refused_in_planning(plan, source, settings, message):
    Path("mine.py").write_text(source)
    with pytest.raises(InputError, match=f"^config.yaml, line 1: methods.mine: .*{message}"):
        plan(f"methods: {{mine: {{{settings}}}}}")


def test_one_file_can_be_read_in_two_ways_and_its_side_files_are_inputs_and_no_instances(plan):
    for name in ("quotes.csv", "lanes.csv", "rules.yaml"):
        Path(name).write_text(name)
    ruled = "{path: quotes.csv, name: ruled, options: {buy: true, items: lanes.csv, rules: rules.yaml}}"
    text = f"{{suite: none, instances: ['*.csv', {ruled}]}}"
    before = plan(text)
    assert names(before) == ["quotes", "ruled"]
    assert set(before.input_hashes()) == {"config.yaml", "quotes.csv", "lanes.csv", "rules.yaml"}
    Path("rules.yaml").write_text("edited")
    assert [old == new for old, new in zip(before.instances, plan(text).instances, strict=True)] == [True, False]


def test_an_edit_to_the_table_of_bidders_makes_another_instance(plan):
    for name in ("rates.csv", "firms.csv"):
        Path(name).write_text(name)
    text = (
        "{suite: none, instances: [{path: '*.csv', options: {divisible: true, breaks: all-units, bidders: firms.csv}}]}"
    )
    before = plan(text)
    assert (names(before), set(before.input_hashes())) == (["rates"], {"config.yaml", "rates.csv", "firms.csv"})
    Path("firms.csv").write_text("edited")
    assert list(before.instances) != list(plan(text).instances)


def test_a_published_value_holds_only_for_the_manifest_s_own_reading(plan):
    found = plan("{suite: none, instances: [scp41, {path: scp41, name: capped, options: {rules: {max_winners: 9}}}]}")
    assert [source.about["best_known"] for source in found.instances] == [429, None]
    assert all(source.reading["buy"] and source.reading["allow_surplus"] for source in found.instances)
