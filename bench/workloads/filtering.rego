package bench.filtering

readable contains project if {
	some team in input.teams
	some project in data.team_projects[team]
}

visible := [document.id | some document in input.documents; readable[document.project]]
