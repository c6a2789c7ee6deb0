version: 1
groups:
  editors: [ann, bo]
  leads: [ann]
protected_branches: [main]
rules:
  - id: editors-read
    allow: { actors: { group: editors }, actions: [read], branch_scope: any }
  - id: editors-change-drafts
    allow: { actors: { group: editors }, actions: [change], branch_scope: unprotected }
  - id: leads-merge
    allow: { actors: { group: leads }, actions: [branch_merge], target_branch_scope: protected }
