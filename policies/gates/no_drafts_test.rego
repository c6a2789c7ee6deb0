package docstore.no_drafts_test

import rego.v1

import data.docstore.no_drafts

test_a_finished_branch_passes if no_drafts.allow with input as {"draft": false}

test_a_draft_fails if not no_drafts.allow with input as {"draft": true}
