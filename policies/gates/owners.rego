# For every changed path, an owner in the nearest OWNERS file has approved the head of the branch.
package docstore.owners

import rego.v1

default allow := false

allow if count(unapproved) == 0

reason := sprintf("needs an owner's approval in %s", [concat(", ", described)])

# At most ten, since a branch may touch thousands of folders.
described := array.concat(
	[describe(folder) | some folder in array.slice(sort(unapproved), 0, 10)],
	[sprintf("and %d more", [count(unapproved) - 10]) | count(unapproved) > 10],
)

describe(folder) := sprintf("/%s (%s)", [folder, concat(" or ", object.get(input.owners, folder, ["no OWNERS file"]))])

unapproved contains folder if {
	some folder in governing
	count({owner | some owner in input.owners[folder]; owner in approvers}) == 0
}

governing contains nearest(path) if some path in input.changed_paths

owned := object.keys(input.owners)

# The root stands for itself whether or not it has owners, so a path with none is never approved.
nearest(path) := substring(path, 0, length) if {
	length := max([(at + 1) |
		some at in indexof_n(path, "/")
		substring(path, 0, at + 1) in owned
	])
} else := ""

approvers contains review.reviewer if {
	some at, review in input.reviews
	review.status == "approved"
	review.sequence >= input.head_sequence
	not withdrawn(review, at)
}

# Among reviews of one commit, the one further down the list is the later.
withdrawn(approval, approval_at) if {
	some at, review in input.reviews
	review.reviewer == approval.reviewer
	not review.status in {"approved", "commented"}
	[review.sequence, at] > [approval.sequence, approval_at]
}
