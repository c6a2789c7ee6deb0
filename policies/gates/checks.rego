# The latest run of each required check passed, at the head of the branch.
package docstore.checks

import rego.v1

# Name your own checks here.
required := {"ci/build", "ci/test"}

default allow := false

allow if count(missing) == 0

reason := sprintf("these checks have not passed on the latest commit: %s", [concat(", ", missing)])

missing contains name if {
	some name in required
	not passed(name)
}

# Among runs on one commit, the one further down the list is the later.
passed(name) if {
	[sequence, _, status] := max({[run.sequence, at, run.status] |
		some at, run in input.check_runs
		run.check_name == name
	})
	sequence >= input.head_sequence
	status == "passed"
}
