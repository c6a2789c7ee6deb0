# data.forge.collaborators: repository id, then actor id, then role.
collaborators:
  '1':
    '7': write
    '8': read
