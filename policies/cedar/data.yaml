# data.cedar.entities, in Cedar's JSON form.
entities:
  - { uid: { type: User, id: ann }, attrs: {}, parents: [{ type: Team, id: design }] }
  - { uid: { type: User, id: bo }, attrs: {}, parents: [{ type: Team, id: design }] }
  - uid: { type: Document, id: plan }
    attrs: { owner: { type: User, id: ann }, team: { type: Team, id: design }, locked: false }
    parents: []
