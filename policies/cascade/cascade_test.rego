package zddc.cascade_test

import data.zddc.cascade

request(action, path, levels) := {
	"user": {"email": "ann@example.com"},
	"action": action,
	"path": path,
	"policy_chain": {"has_any_file": true, "levels": levels},
}

code(given) := result if result := cascade.decision.code with input as given

grant(verbs) := {"acl": {"permissions": {"ann@example.com": verbs}}}

test_the_deepest_match_decides_alone if {
	levels := [grant("rwcd"), grant("r"), {}]
	code(request("read", "/a/b", levels)) == "granted"
	code(request("write", "/a/b", levels)) == "not_granted"
}

test_an_explicit_deny_cancels_its_level if {
	code(request("read", "/", [{"acl": {"allow": ["*"], "deny": ["ann*"]}}])) == "explicit_deny"
}

test_an_unknown_letter_denies if code(request("read", "/", [grant("rx")])) == "explicit_deny"

test_only_strict_mode_keeps_a_deny_from_above if {
	given := request("read", "/a", [grant(""), grant("r")])
	code(given) == "granted"
	code(given) == "explicit_deny" with data.zddc.settings as {"mode": "strict"}
}

test_a_misspelt_setting_denies if {
	code(request("read", "/", [grant("r")])) == "invalid_input" with data.zddc.settings as {"mode": "strikt"}
}

test_a_wildcard_crosses_dots_but_not_the_at_sign if {
	code(request("read", "/", [{"acl": {"allow": ["*@*"]}}])) == "granted"
	code(request("read", "/", [{"acl": {"allow": ["*example.com", "an?@example.com"]}}])) == "no_match"
}

test_roles_shadow_unless_they_add_up if {
	given := request("read", "/a", [
		{"roles": {"staff": ["*@example.com"]}},
		{"roles": {"staff": ["bo@example.com"]}, "acl": {"allow": ["staff"]}},
	])
	code(given) == "no_match"
	code(given) == "granted" with data.zddc.settings as {"roles": "union"}
}

test_a_fence_hides_entries_but_not_admins if {
	levels := [object.union(grant("r"), {"admins": ["ann@example.com"]}), {"acl": {"inherit": false}}]
	code(request("read", "/a", levels)) == "no_match"
	code(request("admin", "/a", levels)) == "admin"
}

test_a_worm_folder_keeps_only_read_from_above if {
	code(request("read", "/issued/a.pdf", [grant("rwcd"), {}])) == "granted"
	code(request("create", "/issued/a.pdf", [grant("rwcd"), {}])) == "worm"
	code(request("create", "/issued/a.pdf", [{}, grant("rwcd")])) == "granted"
	code(request("write", "/issued/a.pdf", [{}, grant("rwcd")])) == "worm"
}

test_a_worm_list_gives_read_and_create if {
	code(request("create", "/", [{"worm": ["ann@example.com"]}])) == "granted"
	code(request("create", "/", [object.union(grant("rwcd"), {"worm": []})])) == "worm"
}

test_a_tree_with_no_acl_may_be_read if {
	cascade.allow with input as {"policy_chain": {"has_any_file": false}}
	not cascade.allow with input as {"action": "write", "policy_chain": {"has_any_file": false}}
}

test_a_malformed_part_denies if {
	code(request("read", "/", [{"acl": {"allow": ["*"], "deny": "ann@example.com"}}])) == "invalid_input"
}

test_no_input_denies if not cascade.allow

test_the_acl_file_needs_the_admin_verb if {
	code(object.union(request("", "/.ZDDC", [grant("rwcd")]), {"operation": "put"})) == "not_granted"
}

test_a_new_working_folder_goes_to_its_creator if {
	given := object.union(request("", "/Working/mine", [grant("c"), {}]), {"operation": "mkdir"})
	[obligation] := cascade.decision.obligations with input as given
	obligation.content.acl.permissions == {"ann@example.com": "rwcda"}
}
