package bench.inheritance

default allow := false

parents[name] := role.inherits if some name, role in data.roles

permissions contains permission if {
	some name in graph.reachable(parents, input.roles)
	some permission in data.roles[name].permissions
}

allow if input.permission in permissions
