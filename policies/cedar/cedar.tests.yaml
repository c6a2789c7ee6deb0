version: 1
cases:
  - id: the-team-views
    path: cedar/access
    input: { principal: User::"bo", action: Action::"view", resource: Document::"plan" }
    expect: allow
  - id: only-the-owner-edits
    path: cedar/access
    input: { principal: User::"bo", action: Action::"edit", resource: Document::"plan" }
    expect: deny
