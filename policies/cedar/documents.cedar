@id("teams-view")
permit (principal, action == Action::"view", resource)
when { principal in resource.team };

@id("owners-do-anything")
permit (principal, action, resource)
when { resource.owner == principal };

@id("locked-documents-stay")
forbid (principal, action == Action::"edit", resource)
when { resource.locked };
