package zddc.cascade

# Whether a principal stands for the user, given the levels whose roles are in view.
is_user(principal, levels) := holds_role(trim_prefix(principal, "@role:"), levels) if {
	startswith(principal, "@role:")
} else := email_matches(principal) if {
	regex.match(`[@*]`, principal)
} else := holds_role(principal, levels)

holds_role(name, levels) if {
	definitions := [definition | some level in levels; definition := level.roles[name]]
	start := max({0} | {at | some at, definition in definitions; hides_earlier(definition)})
	some definition in array.slice(definitions, start, count(definitions))
	some pattern in members(definition)
	email_matches(pattern)
} else := false

hides_earlier(_) if settings.roles == "shadow"

hides_earlier(definition) if definition.reset == true

members(definition) := field(definition, "members", []) if {
	type_name(definition) in {"object", "null"}
} else := definition

# A regular expression, because glob.match gives a meaning to ?, [ and { as well.
email_matches(pattern) if {
	email != ""
	body := strings.replace_n(regex_of_character, lower_ascii(pattern))
	regex.match(concat("", ["(?s)^", body, domain_suffix(pattern), "$"]), lowered_email)
} else := false

domain_suffix(pattern) := "(@.*)?" if {
	contains(pattern, "*")
	not contains(pattern, "@")
} else := ""

regex_of_character := object.union(
	{character: concat("", [`\`, character]) | some character in split(`\.+?()|[]{}^$`, "")},
	{"*": "[^@]*"},
)

lowered_email := lower_ascii(email)

# lower() would also turn the Kelvin sign into k, and so one person into another.
lower_ascii(text) := strings.replace_n(lower_of_letter, text)

lower_of_letter := {letter: lower(letter) | some letter in split("ABCDEFGHIJKLMNOPQRSTUVWXYZ", "")}
