package bench.manifests

deny contains sprintf("%s is privileged", [concat(".", [sprintf("%v", [key]) | some key in path])]) if {
	walk(input.object, [path, value])
	value.privileged == true
}

deny contains sprintf("%s may run as root", [container.name]) if {
	some container in input.object.spec.containers
	not object.get(container, ["securityContext", "runAsNonRoot"], false)
}

deny contains sprintf("%s asks for %.1f cores", [container.name, cores]) if {
	some container in input.object.spec.containers
	cores := to_number(regex.replace(container.resources.cpu, `m$`, "")) / 1000
	cores > 1
}
