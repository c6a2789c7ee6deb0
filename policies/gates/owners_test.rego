package docstore.owners_test

import rego.v1

import data.docstore.owners

files := {"": ["root"], "docs/": ["ann", "bo"], "docs/légal/": ["cy"]}

review(reviewer, status, sequence) := {"reviewer": reviewer, "status": status, "sequence": sequence}

facts(paths, reviews) := {"changed_paths": paths, "owners": files, "head_sequence": 5, "reviews": reviews}

passes(paths, approvers) if {
	reviews := [review(approver, "approved", 5) | some approver in approvers]
	owners.allow with input as facts(paths, reviews)
}

test_any_one_owner_will_do if passes(["docs/a.md", "docs/deep/er/b.md"], ["bo"])

test_every_path_needs_an_owner if {
	not passes(["docs/a.md", "README.md"], ["ann"])
	passes(["docs/a.md", "README.md"], ["ann", "root"])
}

test_only_the_nearest_file_counts if {
	not passes(["docs/légal/terms/a.md"], ["root", "ann"])
	passes(["docs/légal/terms/a.md"], ["cy"])
}

test_a_prefix_is_whole_segments if {
	not passes(["docs-old/a.md"], ["ann"])
	passes(["docs-old/a.md"], ["root"])
}

test_a_stale_or_withdrawn_approval_fails if {
	not owners.allow with input as facts(["a"], [review("root", "approved", 4)])
	not owners.allow with input as facts(["a"], [review("root", "approved", 5), review("root", "rejected", 5)])
}

test_a_path_with_no_owners_fails if {
	given := facts(["src/a"], [review("root", "approved", 5)])
	not owners.allow with input as given with input.owners as {}
	owners.reason == "needs an owner's approval in / (no OWNERS file)" with input as given with input.owners as {}
}

test_the_reason_names_the_owners if {
	owners.reason == "needs an owner's approval in / (root), /docs/ (ann or bo)" with input as facts(["a", "docs/b"], [])
}

test_the_reason_stays_short if {
	folders := {sprintf("d%d/", [n]): ["ann"] | some n in numbers.range(1, 12)}
	paths := [concat("", [folder, "a"]) | some folder, _ in folders]
	endswith(owners.reason, "(ann), and 2 more") with input as facts(paths, []) with input.owners as folders
}
