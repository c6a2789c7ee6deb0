package zddc.cascade

default overrides := {}

overrides := data.zddc.settings

settings := object.union(
	{"mode": "delegated", "roles": "shadow", "worm_folders": ["Issued", "Received"], "no_acl": "read"},
	overrides,
)

is_strict if settings.mode == "strict"

all_verbs := {"r", "w", "c", "d", "a"}

email := field(field(input, "user", {}), "email", "")

operation := field(input, "operation", "")

requested_verb := "w" if {
	operation == "put"
	input.exists == true
} else := field({"put": "c", "delete": "d", "mkdir": "c", "move": "w"}, operation, null) if {
	operation != ""
} else := field(
	{"": "r", "read": "r", "write": "w", "create": "c", "delete": "d", "admin": "a"},
	field(input, "action", ""),
	null,
)

# One verb on one path, or two for a move.
needs := [
	need_at(requested_verb, "path", "policy_chain"),
	need_at("c", "destination", "destination_chain"),
] if {
	operation == "move"
} else := [need_at(requested_verb, "path", "policy_chain")]

need_at(verb, path_key, chain_key) := {
	"verb": verb_for(verb, segments),
	"segments": segments,
	"chain": chain,
	"levels": field(chain, "levels", []),
} if {
	segments := [segment | some segment in split(field(input, path_key, ""), "/"); not segment in {"", "."}]
	chain := field(input, chain_key, null)
}

verb_for(verb, segments) := "a" if {
	verb != "r"
	some segment in segments
	lower(segment) == ".zddc"
} else := verb

# Null counts as absent, for the container too.
field(container, key, fallback) := container[key] if {
	container[key] != null
} else := fallback

first(list) := field(list, 0, null)

last(list) := list[count(list) - 1]
