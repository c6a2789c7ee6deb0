package zddc.cascade

# A match is what one level gives the user: {level, principals, verbs}. No verbs is an explicit deny.

# The level of the deepest fence, or 0.
fence(levels) := max({0} | {depth | some depth, level in levels; level.acl.inherit == false})

visible_matches(levels) := acl_matches(levels, fence(levels))

acl_matches(levels, top) := [match |
	some depth, level in levels
	depth >= top
	in_view := array.slice(levels, top, depth + 1)
	matching := [entry | some entry in entries(level); is_user(entry.principal, in_view)]
	count(matching) > 0
	match := {
		"level": depth,
		"principals": {entry.principal | some entry in matching},
		"verbs": unite({entry.verbs | some entry in matching}),
	}
]

unite(verb_sets) := set() if {
	set() in verb_sets
} else := union(verb_sets)

entries(level) := union({
	{{"principal": principal, "verbs": parse_verbs(text)} | some principal, text in level.acl.permissions},
	{{"principal": principal, "verbs": {"r", "w", "c", "d"}} | some principal in level.acl.allow},
	{{"principal": principal, "verbs": set()} | some principal in level.acl.deny},
})

parse_verbs(text) := {letter | some letter in split(lower(text), "")} & all_verbs if {
	is_string(text)
	regex.match(`^[rwcdaRWCDA \t\r\n]*$`, text)
} else := set()

# Fences do not hide admins. In strict mode, only the root may administer itself.
admin_matches(levels) := [match |
	some depth, _ in levels
	may_administer(depth, levels)
	match := list_match(array.slice(levels, 0, depth + 1), "admins", {"a"})
]

may_administer(depth, levels) if depth < count(levels) - 1

may_administer(0, _)

may_administer(_, _) if not is_strict

# The match of a list of principals on the last of the levels.
list_match(levels, key, verbs) := {"level": count(levels) - 1, "principals": principals, "verbs": verbs} if {
	in_view := array.slice(levels, fence(levels), count(levels))
	principals := {principal | some principal in last(levels)[key]; is_user(principal, in_view)}
	count(principals) > 0
}
