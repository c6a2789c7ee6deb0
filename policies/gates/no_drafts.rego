# The server merges no draft in any case. This gate makes that a failed policy, with a reason to show.
package docstore.no_drafts

import rego.v1

default allow := false

allow if input.draft == false

reason := "the branch is a draft"
