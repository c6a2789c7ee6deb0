package docstore.checks_test

import rego.v1

import data.docstore.checks

run(name, status, sequence) := {"check_name": name, "status": status, "sequence": sequence}

facts(runs) := {"head_sequence": 5, "check_runs": array.concat([run("ci/build", "passed", 5)], runs)}

passes(runs) if checks.allow with input as facts(runs)

test_passed_checks_pass if passes([run("ci/test", "passed", 5), run("lint", "failed", 5)])

test_a_missing_check_is_named if {
	not passes([])
	endswith(checks.reason, ": ci/test") with input as facts([])
}

test_a_stale_or_unfinished_run_fails if {
	not passes([run("ci/test", "passed", 4)])
	not passes([run("ci/test", "pending", 5)])
}

test_the_latest_run_counts if {
	not passes([run("ci/test", "passed", 5), run("ci/test", "failed", 5)])
	passes([run("ci/test", "failed", 5), run("ci/test", "passed", 5)])
	passes([run("ci/test", "passed", 5), run("ci/test", "failed", 4)])
}
