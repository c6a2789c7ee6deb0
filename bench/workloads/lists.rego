package bench.lists

default allow := false

allow if {
	not input.user in data.blocked_users
	every recipient in input.recipients {
		not recipient in data.blocked_users
	}
}
