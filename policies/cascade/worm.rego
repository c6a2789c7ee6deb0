package zddc.cascade

in_zone(need) if {
	mark(need)
} else if {
	has_worm_key(need)
} else := false

# The level of the outermost folder with a WORM name. The chain may stop short of it.
mark(need) := min({(at + 1) |
	some at, segment in need.segments
	some name in settings.worm_folders
	lower(segment) == lower(name)
})

has_worm_key(need) if {
	some level in need.levels
	is_array(level.worm)
}

zone_grants(need) := array.concat(
	array.concat(
		keep([match | some match in matches; match.level >= mark(need)], {"r", "c"}),
		keep([match | some match in matches; match.level < mark(need)], {"r"}),
	),
	array.concat(
		keep([match | has_worm_key(need); some match in matches], {"r"}),
		keep(worm_matches(need.levels), {"r", "c"}),
	),
) if {
	matches := visible_matches(need.levels)
}

worm_matches(levels) := [match |
	some depth, _ in levels
	depth >= fence(levels)
	match := list_match(array.slice(levels, 0, depth + 1), "worm", all_verbs)
]

# The deepest of the matches, if there is one, with only some of its verbs.
keep(matches, verbs) := [object.union(deepest, {"verbs": deepest.verbs & verbs})] if {
	deepest := last(matches)
} else := []
