package zddc.cascade

# Any malformed part denies, since the part skipped could have been a deny, a fence or a zone.
well_formed if {
	settings.mode in {"delegated", "strict"}
	settings.roles in {"shadow", "union"}
	settings.no_acl in {"read", "all"}
	is_string_list(settings.worm_folders)

	is_object(input)
	is_object(field(input, "user", {}))
	is_string(email)
	is_string(operation)
	is_string(field(input, "path", ""))
	is_chain(field(input, "policy_chain", {}))
	has_operands
}

has_operands if {
	operation == ""
	is_string(field(input, "action", ""))
}

has_operands if {
	operation == "put"
	is_boolean(field(input, "exists", false))
}

has_operands if {
	operation == "move"
	is_string(input.destination)
	input.destination != ""
	is_chain(field(input, "destination_chain", {}))
}

has_operands if not operation in {"", "put", "move"}

is_chain(chain) if {
	is_object(chain)
	levels := field(chain, "levels", [])
	is_array(levels)
	every level in levels {
		is_level(level)
	}
}

is_level(null)

is_level(level) if {
	is_object(level)
	is_acl(field(level, "acl", {}))
	is_string_list(field(level, "admins", []))
	is_string_list(field(level, "worm", []))
	roles := field(level, "roles", {})
	is_object(roles)
	every role in roles {
		is_string_list(members(role))
		is_boolean(field(role, "reset", false))
	}
}

is_acl(acl) if {
	is_object(acl)
	is_boolean(field(acl, "inherit", true))
	is_string_list(field(acl, "allow", []))
	is_string_list(field(acl, "deny", []))
	permissions := field(acl, "permissions", {})
	is_object(permissions)
	every verbs in permissions {
		type_name(verbs) in {"string", "null"}
	}
}

is_string_list(list) if {
	is_array(list)
	every item in list {
		is_string(item)
	}
}
