# Someone other than the actor has approved the head of the branch, and has not taken that back.
package docstore.approval

import rego.v1

default allow := false

allow if {
	some approver in approvers
	approver != input.actor
}

reason := "needs an approval of the latest commit from someone else"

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
