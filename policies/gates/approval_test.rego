package docstore.approval_test

import rego.v1

import data.docstore.approval

review(reviewer, status, sequence) := {"reviewer": reviewer, "status": status, "sequence": sequence}

passes(reviews) if approval.allow with input as {"actor": "ann", "head_sequence": 5, "reviews": reviews}

test_a_fresh_approval_passes if passes([review("bo", "approved", 5)])

test_no_review_fails if not passes([])

test_a_stale_approval_fails if not passes([review("bo", "approved", 4)])

test_the_actors_own_approval_fails if not passes([review("ann", "approved", 5)])

test_a_later_rejection_cancels if {
	not passes([review("bo", "approved", 5), review("bo", "rejected", 5)])
	not passes([review("bo", "changes_requested", 6), review("bo", "approved", 5)])
}

test_an_earlier_rejection_does_not if {
	passes([review("bo", "rejected", 5), review("bo", "approved", 5)])
	passes([review("bo", "approved", 5), review("bo", "rejected", 4)])
}

test_a_comment_or_anothers_rejection_does_not if {
	passes([review("bo", "approved", 5), review("bo", "commented", 5), review("cy", "rejected", 5)])
}
