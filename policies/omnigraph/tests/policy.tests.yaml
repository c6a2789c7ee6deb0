version: 1
cases:
  - { id: an-editor-changes-a-draft, actor: bo, action: change, branch: draft, expect: allow }
  - { id: nobody-changes-main, actor: ann, action: change, branch: main, expect: deny }
  - { id: a-lead-merges, actor: ann, action: branch_merge, target_branch: main, expect: allow }
  - { id: an-editor-does-not-merge, actor: bo, action: branch_merge, target_branch: main, expect: deny }
