version: 1
cases:
  - id: a-writer-pushes
    path: forge/access
    input:
      actor: { id: 7, is_suspended: false }
      action: repo:write
      repo: { id: 1, owner_id: 3, visibility: private }
    expect: allow
  - id: a-stranger-is-told-nothing
    path: forge/access/status
    input:
      actor: { id: 9, is_suspended: false }
      action: repo:read
      repo: { id: 1, owner_id: 3, visibility: private }
    expect: 404
