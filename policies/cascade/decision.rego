# METADATA
# title: The folder cascade
# description: Decides as the built-in zddc/access does, for an input that carries its chain.
package zddc.cascade

# METADATA
# entrypoint: true
default allow := false

allow if outcome.allow

# METADATA
# entrypoint: true
decision := object.union(outcome, {"obligations": [ownership]}) if {
	outcome.allow
} else := outcome

outcome := verdict("invalid_input", set(), null) if {
	not well_formed
} else := verdict("no_chain", set(), null) if {
	some need in needs
	need.chain == null
} else := verdict("active_admin", all_verbs, null) if {
	input.user.is_active_admin == true
} else := verdict("unknown_action", set(), null) if {
	requested_verb == null
} else := verdict("invalid_path", set(), null) if {
	some need in needs
	".." in need.segments
} else := refusals[0] if {
	refusals := [judged | some judged in judgements; not judged.allow]
} else := judgements[0]

judgements := [judge(need) | some need in needs]

judge(need) := verdict("explicit_deny", set(), denies[0]) if {
	is_strict
	denies := [match | some match in acl_matches(need.levels, 0); match.verbs == set()]
} else := weigh(need.verb, {
	"admins": admin_matches(need.levels),
	"grants": grants(need),
	"in_zone": in_zone(need),
	"is_bare": field(need.chain, "has_any_file", true) == false,
})

weigh(verb, facts) := verdict("admin", effective_verbs(facts), facts.admins[0]) if {
	verb == "a"
} else := verdict("explicit_deny", effective_verbs(facts), facts.grants.deny) if {
	facts.grants.deny != null
} else := verdict("granted", effective_verbs(facts), deciding[0]) if {
	deciding := [grant | some grant in facts.grants.given; verb in grant.verbs]
} else := verdict("no_acl", effective_verbs(facts), null) if {
	verb in effective_verbs(facts)
} else := verdict("worm", effective_verbs(facts), first(facts.grants.given)) if {
	facts.in_zone
	verb != "r"
} else := verdict("not_granted", effective_verbs(facts), facts.grants.given[0]) if {
	count(facts.grants.given) > 0
} else := verdict("no_match", effective_verbs(facts), null)

# A deny from the cascade stands, in a write-once zone too.
grants(need) := {"deny": deepest, "given": []} if {
	deepest := last(visible_matches(need.levels))
	deepest.verbs == set()
} else := {"deny": null, "given": zone_grants(need)} if {
	in_zone(need)
} else := {"deny": null, "given": [deepest]} if {
	deepest := last(visible_matches(need.levels))
} else := {"deny": null, "given": []}

effective_verbs(facts) := bare_verbs(facts) | {verb |
	some match in array.concat(facts.grants.given, facts.admins)
	some verb in match.verbs
}

bare_verbs(facts) := set() if {
	[facts.is_bare, facts.grants] != [true, {"deny": null, "given": []}]
} else := all_verbs if {
	settings.no_acl == "all"
	not facts.in_zone
} else := {"r"}

verdict(code, verbs, match) := {
	"allow": code in {"active_admin", "admin", "granted", "no_acl"},
	"code": code,
	"level": field(match, "level", null),
	"principals": field(match, "principals", set()),
	"verbs": concat("", [verb | some verb in ["r", "w", "c", "d", "a"]; verb in verbs]),
}

# The .zddc that gives a new folder to its creator.
ownership := {
	"type": "write_file",
	"path": concat("/", ["", concat("/", need.segments), ".zddc"]),
	"content": {"created_by": email, "acl": {"permissions": {email: "rwcda"}}},
} if {
	operation == "mkdir"
	need := needs[0]
	lower(need.segments[count(need.segments) - 2]) in {"incoming", "working", "staging"}
	not ".." in need.segments
	not in_zone(need)

	# Anything but a plain address would be a wildcard or a role in the new file.
	regex.match(`^[^*@]+@[^*]*$`, email)
}
