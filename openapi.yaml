openapi: 3.1.0
info:
  title: Postern
  version: 0.1.0
  description: >-
    Policy decisions in OPA's protocol. `x-action` is what a caller must be allowed to do: with tokens and no
    access policy, only `read` is. Under `--authorization=basic`, every route but `/healthz` and those of repositories
    answers 401 if `system.authz` denies the request, and 500 if it is undefined or fails. A URL with a trailing slash, or an empty or dot segment, gets a redirect.
servers:
  - url: http://localhost:8181
security:
  - bearer: []
  - certificate: []
  - {}

paths:
  /v1/data/{path}:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Path'
      - $ref: '#/components/parameters/Pretty'
      - $ref: '#/components/parameters/Metrics'
      - $ref: '#/components/parameters/Provenance'
      - $ref: '#/components/parameters/StrictBuiltinErrors'
      - $ref: '#/components/parameters/Explain'
    get:
      operationId: getDocument
      summary: Evaluate a document, with any input in the URL
      x-action: read
      parameters:
        - $ref: '#/components/parameters/Input'
      responses: &decisionResponses
        '200':
          description: The decision. An undefined document has no `result`.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Decision' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }
    post:
      operationId: decide
      summary: Evaluate a document for an input
      x-action: read
      requestBody: { $ref: '#/components/requestBodies/WrappedInput' }
      responses: *decisionResponses
    put:
      operationId: putDocument
      summary: Create or replace a document, and any parents that it lacks
      x-action: change
      parameters:
        - $ref: '#/components/parameters/IfNoneMatch'
      requestBody: { $ref: '#/components/requestBodies/Document' }
      responses: &writeResponses
        '200':
          description: Stored and in force, when `metrics` is asked for.
          headers: &revisionHeaders
            Postern-Revision: { $ref: '#/components/headers/Revision' }
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Written' }
        '204': { description: Stored and in force., headers: *revisionHeaders }
        '304': { description: '`If-None-Match: *` was sent, and the document exists.' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }
    patch:
      operationId: patchDocument
      summary: Apply all of a JSON Patch, or none of it
      x-action: change
      requestBody: { $ref: '#/components/requestBodies/Patch' }
      responses: *writeResponses
    delete:
      operationId: deleteDocument
      summary: Delete a document
      x-action: change
      responses: *writeResponses

  /v1/data:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Pretty'
      - $ref: '#/components/parameters/Metrics'
      - $ref: '#/components/parameters/Provenance'
      - $ref: '#/components/parameters/StrictBuiltinErrors'
      - $ref: '#/components/parameters/Explain'
    get:
      operationId: getRoot
      summary: Evaluate all data and rules, without built-in models and upstream servers
      x-action: export
      parameters:
        - $ref: '#/components/parameters/Input'
      responses: *decisionResponses
    post:
      operationId: decideRoot
      summary: Evaluate all data and rules for an input
      x-action: export
      requestBody: { $ref: '#/components/requestBodies/WrappedInput' }
      responses: *decisionResponses
    put:
      operationId: putRoot
      summary: Replace all data with an object
      x-action: change
      parameters:
        - $ref: '#/components/parameters/IfNoneMatch'
      requestBody: { $ref: '#/components/requestBodies/Document' }
      responses: *writeResponses
    patch:
      operationId: patchRoot
      summary: Apply a JSON Patch to all data
      x-action: change
      requestBody: { $ref: '#/components/requestBodies/Patch' }
      responses: *writeResponses

  /v0/data/{path}:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
    post:
      operationId: decideBare
      summary: Evaluate a document, with no envelope around the input or the result
      x-action: read
      parameters:
        - $ref: '#/components/parameters/Path'
        - $ref: '#/components/parameters/Pretty'
      requestBody: { $ref: '#/components/requestBodies/BareInput' }
      responses: &bareResponses
        '200':
          description: The document itself.
          content:
            application/json:
              schema: {}
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/Undefined' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /v0/data:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
    post:
      operationId: decideRootBare
      summary: Evaluate all data and rules, with no envelope
      x-action: export
      parameters:
        - $ref: '#/components/parameters/Pretty'
      requestBody: { $ref: '#/components/requestBodies/BareInput' }
      responses: *bareResponses

  /:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
    get:
      operationId: getHome
      summary: The console, or with `--console=false` a page that names the server
      x-action: read
      responses:
        '200':
          description: The page.
          content:
            text/html:
              schema: { type: string }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401':
          description: The caller is unknown. If it accepts HTML, it gets the console, which asks for a token.
          content:
            text/html:
              schema: { type: string }
            application/json:
              schema: { $ref: '#/components/schemas/Error' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }
    post:
      operationId: decideDefault
      summary: Evaluate the default decision, with no envelope
      x-action: read
      parameters:
        - $ref: '#/components/parameters/Pretty'
      requestBody: { $ref: '#/components/requestBodies/BareInput' }
      responses: *bareResponses

  /v1/batch/data/{path}:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
    post:
      operationId: decideBatch
      summary: Evaluate a document for many inputs, on one snapshot
      x-action: read
      parameters:
        - $ref: '#/components/parameters/Path'
        - $ref: '#/components/parameters/Pretty'
        - $ref: '#/components/parameters/Metrics'
        - $ref: '#/components/parameters/Provenance'
        - $ref: '#/components/parameters/StrictBuiltinErrors'
        - $ref: '#/components/parameters/Explain'
      requestBody: { $ref: '#/components/requestBodies/Batch' }
      responses: &batchResponses
        '200':
          description: Every input was decided.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/BatchDecisions' }
        '207':
          description: Some failed. Each item has an `http_status_code`.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/BatchDecisions' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500':
          description: Every input failed, or the request did before any was tried.
          content:
            application/json:
              schema:
                oneOf:
                  - $ref: '#/components/schemas/BatchDecisions'
                  - $ref: '#/components/schemas/Error'
        '503': { $ref: '#/components/responses/Overloaded' }

  /v1/batch/data:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
    post:
      operationId: decideRootBatch
      summary: Evaluate all data and rules for many inputs
      x-action: export
      parameters:
        - $ref: '#/components/parameters/Pretty'
        - $ref: '#/components/parameters/Metrics'
        - $ref: '#/components/parameters/Provenance'
        - $ref: '#/components/parameters/StrictBuiltinErrors'
        - $ref: '#/components/parameters/Explain'
      requestBody: { $ref: '#/components/requestBodies/Batch' }
      responses: *batchResponses

  /v1/policies:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
    get:
      operationId: listPolicies
      summary: The source of every Rego module
      x-action: export
      parameters:
        - $ref: '#/components/parameters/Pretty'
      responses:
        '200':
          description: The modules, in the order of their ids.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/PolicyList' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /v1/policies/{id}:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - { name: id, in: path, required: true, description: May hold slashes., schema: { type: string } }
      - $ref: '#/components/parameters/Pretty'
    get:
      operationId: getPolicy
      summary: The source of one module
      x-action: export
      responses:
        '200':
          description: The module.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/PolicyResult' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '503': { $ref: '#/components/responses/Overloaded' }
    put:
      operationId: putPolicy
      summary: Create or replace a module, if all modules then compile
      x-action: admin
      parameters:
        - $ref: '#/components/parameters/Metrics'
      requestBody:
        required: true
        content:
          text/plain:
            schema: { type: string }
      responses: &policyWriteResponses
        '200':
          description: Stored and in force.
          headers: *revisionHeaders
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Written' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }
    delete:
      operationId: deletePolicy
      summary: Delete a module, if the others compile without it
      x-action: admin
      parameters:
        - $ref: '#/components/parameters/Metrics'
      responses: *policyWriteResponses

  /v1/query:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Pretty'
      - $ref: '#/components/parameters/Metrics'
      - $ref: '#/components/parameters/Provenance'
      - $ref: '#/components/parameters/Explain'
    get:
      operationId: getQuery
      summary: Run a Rego query, which may not name http.send or net.lookup_ip_addr
      x-action: export
      parameters:
        - { name: q, in: query, required: true, schema: { type: string } }
      responses: &queryResponses
        '200':
          description: The `result` lists the variables of each solution, and is absent if there is none.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Decision' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }
    post:
      operationId: postQuery
      summary: Run a Rego query for an input
      x-action: export
      requestBody:
        required: true
        content:
          application/json:
            schema: { type: object, required: [query], properties: { query: { type: string }, input: {} } }
      responses: *queryResponses

  /v1/explain/{path}:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Path'
      - $ref: '#/components/parameters/Pretty'
      - $ref: '#/components/parameters/StrictBuiltinErrors'
      - $ref: '#/components/parameters/Sources'
    post:
      operationId: explainDocument
      summary: Evaluate a document, with no cache and no fail mode, and say why it has its value
      x-action: export
      requestBody: { $ref: '#/components/requestBodies/WrappedInput' }
      responses: &explainResponses
        '200':
          description: The decision and its reasons. An undefined document has no `result`.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/ExplainedDecision' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '501': { $ref: '#/components/responses/NotSupported' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /v1/explain:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Pretty'
      - $ref: '#/components/parameters/StrictBuiltinErrors'
      - $ref: '#/components/parameters/Sources'
    post:
      operationId: explainRoot
      summary: Explain every document
      x-action: export
      requestBody: { $ref: '#/components/requestBodies/WrappedInput' }
      responses: *explainResponses

  /v1/console/overview:
    get:
      operationId: getConsoleOverview
      summary: The names of what is loaded, for the console. Its shape may change in any release
      x-action: export
      responses:
        '200':
          description: Routes, bundles, and the first 1,000 paths, modules and keys of the data.
          content:
            application/json:
              schema: { type: object, required: [version, routes, bundles, paths, modules, data] }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NoConsole' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /v1/console/decisions:
    get:
      operationId: getConsoleDecisions
      summary: The latest decisions, for the console. Its shape may change in any release
      x-action: export
      responses:
        '200':
          description: Events as the decision log has them, after its drop and mask rules, newest first.
          content:
            application/json:
              schema:
                type: object
                required: [decisions]
                properties:
                  decisions:
                    { type: array, maxItems: 50, items: { type: object, required: [timestamp, engine] } }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NoConsole' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /v1/compile:
    post:
      operationId: compile
      summary: Partial evaluation, which is not supported
      x-action: export
      responses: &compileResponses
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '501': { $ref: '#/components/responses/NotSupported' }
    get:
      operationId: getCompile
      summary: Not supported either
      x-action: export
      responses: *compileResponses

  /v1/compile/{path}:
    parameters:
      - $ref: '#/components/parameters/Path'
    post:
      operationId: compileFilters
      summary: Data filters, which are not supported
      x-action: export
      responses: *compileResponses
    get:
      operationId: getFilters
      summary: Not supported either
      x-action: export
      responses: *compileResponses

  /access/v1/evaluation:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
    post:
      operationId: evaluate
      summary: An AuthZEN access evaluation, decided at --authzen-path
      x-action: read
      parameters:
        - $ref: '#/components/parameters/RequestId'
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: '#/components/schemas/Evaluation' }
      responses:
        '200':
          description: A permit or a denial.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Verdict' }
        '400': { $ref: '#/components/responses/AuthzenError' }
        '401': { $ref: '#/components/responses/AuthzenError' }
        '403': { $ref: '#/components/responses/AuthzenError' }
        '429': { $ref: '#/components/responses/AuthzenError' }
        '500': { $ref: '#/components/responses/AuthzenError' }
        '503': { $ref: '#/components/responses/AuthzenError' }

  /access/v1/evaluations:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
    post:
      operationId: evaluateMany
      summary: Several AuthZEN evaluations, on one snapshot
      x-action: read
      parameters:
        - $ref: '#/components/parameters/RequestId'
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: '#/components/schemas/Evaluations' }
      responses:
        '200':
          description: The verdicts in order, or one verdict if the request lists no evaluations.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Verdicts' }
        '400': { $ref: '#/components/responses/AuthzenError' }
        '401': { $ref: '#/components/responses/AuthzenError' }
        '403': { $ref: '#/components/responses/AuthzenError' }
        '429': { $ref: '#/components/responses/AuthzenError' }
        '500': { $ref: '#/components/responses/AuthzenError' }
        '503': { $ref: '#/components/responses/AuthzenError' }

  /.well-known/authzen-configuration:
    get:
      operationId: getAuthzenMetadata
      summary: Where the AuthZEN endpoints are
      x-action: read
      responses: &metadataResponses
        '200':
          description: The metadata.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/AuthzenMetadata' }
        '400': { $ref: '#/components/responses/BadMetadataRequest' }
        '401': { $ref: '#/components/responses/AuthzenError' }
        '403': { $ref: '#/components/responses/AuthzenError' }
        '429': { $ref: '#/components/responses/AuthzenError' }
        '503': { $ref: '#/components/responses/AuthzenError' }

  /.well-known/authzen-configuration/{tenant}:
    get:
      operationId: getTenantMetadata
      summary: The same, for an identifier that has a path
      x-action: read
      parameters:
        - { name: tenant, in: path, required: true, schema: { type: string } }
      responses: *metadataResponses

  /repos/{repo}/-/roles:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Repo'
    get:
      operationId: listRoles
      summary: List a repository's roles, by identity (admin)
      x-action: role
      responses:
        '200':
          description: The roles.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Roles' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /repos/{repo}/-/roles/{identity}:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Repo'
      - $ref: '#/components/parameters/Identity'
    put:
      operationId: setRole
      summary: Give an identity a role (admin)
      x-action: role
      requestBody:
        required: true
        content:
          application/json:
            schema:
              { type: object, required: [role], properties: { role: { $ref: '#/components/schemas/Role' } } }
      responses:
        '200':
          description: The role is in force.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Grant' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '409': { $ref: '#/components/responses/Conflict' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '503': { $ref: '#/components/responses/Overloaded' }
    delete:
      operationId: deleteRole
      summary: Take an identity's role away (admin)
      x-action: role
      responses:
        '204': { description: It is gone. }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '409': { $ref: '#/components/responses/Conflict' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /repos/{repo}/-/commit:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Repo'
    post:
      operationId: commit
      summary: Store the gates and OWNERS files of a commit to main (maintainer; for other branches, writer)
      x-action: role
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: '#/components/schemas/Commit' }
      responses:
        '200':
          description: The paths that were stored or deleted.
          content:
            application/json:
              schema:
                {
                  type: object,
                  required: [kept],
                  properties: { kept: { type: array, items: { type: string } } },
                }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '409': { $ref: '#/components/responses/Conflict' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /repos/{repo}/-/branch/{branch}:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Repo'
      - $ref: '#/components/parameters/Branch'
    put:
      operationId: recordFacts
      summary: Record a branch's facts (maintainer)
      x-action: role
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: '#/components/schemas/Facts' }
      responses:
        '200':
          description: The facts as recorded.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Facts' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '503': { $ref: '#/components/responses/Overloaded' }
    patch:
      operationId: setDraft
      summary: Mark a branch as a draft, or as ready (writer)
      x-action: role
      requestBody:
        required: true
        content:
          application/json:
            schema: { type: object, required: [draft], properties: { draft: { type: boolean } } }
      responses:
        '200':
          description: The facts as recorded.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Facts' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }
    delete:
      operationId: forgetFacts
      summary: Forget a branch's facts (maintainer)
      x-action: role
      responses:
        '204': { description: It is gone. }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /repos/{repo}/-/branch/{branch}/status:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Repo'
      - $ref: '#/components/parameters/Branch'
      - $ref: '#/components/parameters/Actor'
    get:
      operationId: getMergeStatus
      summary: Run the gates on the recorded facts (reader)
      x-action: role
      responses:
        '200':
          description: The verdict.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/MergeVerdict' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }
    post:
      operationId: tryMerge
      summary: Run the gates on these facts (reader)
      x-action: role
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: '#/components/schemas/MergeQuestion' }
      responses:
        '200':
          description: The verdict.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/MergeVerdict' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '404': { $ref: '#/components/responses/NotFound' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /repos/{repo}/-/merge:
    parameters:
      - $ref: '#/components/parameters/MinRevision'
      - $ref: '#/components/parameters/Repo'
      - $ref: '#/components/parameters/Actor'
    post:
      operationId: merge
      summary: Ask leave to merge, on the facts in the body or else the recorded ones (maintainer)
      x-action: role
      requestBody:
        required: true
        content:
          application/json:
            schema:
              {
                allOf: [{ $ref: '#/components/schemas/MergeQuestion' }],
                required: [branch],
                properties: { branch: { type: string } },
              }
      responses:
        '200':
          description: The branch may be merged.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/MergeVerdict' }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403':
          description: The role is too low, or a gate failed (`merge_blocked`, with the fields of the verdict).
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Error' }
        '404': { $ref: '#/components/responses/NotFound' }
        '409':
          description: The branch is a draft.
          content:
            application/json:
              schema:
                {
                  allOf:
                    [{ $ref: '#/components/schemas/Error' }, { $ref: '#/components/schemas/MergeVerdict' }],
                }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /health:
    get:
      operationId: getHealth
      summary: Whether the server is ready to decide
      x-action: public
      security: []
      parameters: &healthParameters
        - name: bundles
          in: query
          description: Also require that each downloaded bundle has been activated.
          schema: { type: boolean }
        - name: plugins
          in: query
          description: Also require that each plugin of the status report is `OK`.
          schema: { type: boolean }
        - name: exclude-plugin
          in: query
          description: Plugins that `plugins` leaves out.
          schema: { type: array, items: { type: string } }
        - name: store
          in: query
          description: Also require that the store is being followed.
          schema: { type: boolean }
      responses: &healthResponses
        '200':
          description: It is.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                properties:
                  store: { const: behind, description: Decisions are made on the last snapshot. }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '500':
          description: A bundle has not been activated yet, or the store has been away for longer than `--max-staleness`.
          content:
            application/json:
              schema:
                anyOf:
                  - { type: object, required: [error], properties: { error: { type: string } } }
                  - $ref: '#/components/schemas/Error'

  /healthz:
    get:
      operationId: getHealthz
      summary: The same, under the name that probes expect
      x-action: public
      security: []
      parameters: *healthParameters
      responses: *healthResponses

  /health/{rule}:
    get:
      operationId: getHealthRule
      summary: Whether a rule under `data.system.health` is true
      x-action: public
      security: []
      parameters:
        - { name: rule, in: path, required: true, schema: { type: string }, example: ready }
      responses:
        '200':
          description: It is.
          content:
            application/json:
              schema: { type: object, maxProperties: 0 }
        '400': { $ref: '#/components/responses/BadRequest' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500':
          description: The rule is undefined, has another value or fails, or `system.authz` fails.
          content:
            application/json:
              schema:
                anyOf:
                  - { type: object, required: [error], properties: { error: { type: string } } }
                  - $ref: '#/components/schemas/Error'

  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics for Prometheus
      x-action: read
      responses:
        '200':
          description: Prometheus's text format.
          content:
            text/plain:
              schema: { type: string }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }

  /v1/status:
    get:
      operationId: getStatus
      summary: The state of bundles and of the decision log
      description: A 500 unless the config file has a `status` section.
      x-action: read
      parameters:
        - $ref: '#/components/parameters/Pretty'
      responses:
        '200':
          description: The same report that a status service is sent.
          content:
            application/json:
              schema:
                type: object
                required: [result]
                properties:
                  result: { $ref: '#/components/schemas/Status' }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }

  /v1/config:
    get:
      operationId: getConfig
      summary: The config file with its overrides, without secrets
      x-action: export
      parameters:
        - $ref: '#/components/parameters/Pretty'
      responses:
        '200':
          description: Credentials and keys are left out, and other secrets read `REDACTED`.
          content:
            application/json:
              schema:
                type: object
                required: [result]
                properties:
                  result:
                    type: object
                    required: [labels, default_decision]
                    properties:
                      labels: { $ref: '#/components/schemas/Labels' }
                      default_decision: { type: string }
        '401': { $ref: '#/components/responses/Unauthorized' }
        '403': { $ref: '#/components/responses/Forbidden' }
        '429': { $ref: '#/components/responses/TooManyRequests' }
        '500': { $ref: '#/components/responses/Failed' }

components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: >-
        A token of `--tokens-file`, a JWT, or one that `system.authz` knows. A server started with
        `--unauthenticated` needs none.
    certificate:
      type: mutualTLS
      description: With `--authentication=tls`, a certificate from an authority of `--tls-ca-cert-file`.

  headers:
    Revision:
      description: The store's revision, which holds this write.
      schema: { type: integer }

  parameters:
    MinRevision:
      name: Postern-Min-Revision
      in: header
      description: Answer on at least this `Postern-Revision`, or with 503 after `--catch-up-wait`.
      schema: { type: integer, minimum: 0 }
    Path:
      name: path
      in: path
      required: true
      description: Keys under `data`, between unescaped slashes. `%2F` is a slash inside one key.
      schema: { type: string }
      example: zddc/access/allow
    Repo:
      name: repo
      in: path
      required: true
      description: The repository's name, which may hold slashes.
      schema: { type: string }
    Branch:
      name: branch
      in: path
      required: true
      description: A branch other than `main`. Its name may hold slashes.
      schema: { type: string }
    Identity:
      name: identity
      in: path
      required: true
      schema: { type: string }
    Actor:
      name: actor
      in: query
      description: Whom a delegate asks for, if the body does not say. It is ignored from any other caller.
      schema: { type: string }
    Input:
      name: input
      in: query
      description: The input, as JSON.
      schema: { type: string }
    Pretty:
      name: pretty
      in: query
      description: Indent the reply.
      schema: { type: boolean }
    Metrics:
      name: metrics
      in: query
      description: Add timings to the reply.
      schema: { type: boolean }
    Provenance:
      name: provenance
      in: query
      description: Add the server's version and the revision of each bundle.
      schema: { type: boolean }
    StrictBuiltinErrors:
      name: strict-builtin-errors
      in: query
      description: Fail on an error in a built-in function, which is otherwise undefined.
      schema: { type: boolean }
    Explain:
      name: explain
      in: query
      description: Not supported. The reply has a `warning` in place of a trace.
      schema: { enum: [notes, fails, full, debug] }
    Sources:
      name: sources
      in: query
      description: Add the text of the files that the findings stand in, up to 1 MiB in all.
      schema: { type: boolean }
    IfNoneMatch:
      name: If-None-Match
      in: header
      description: Write only if there is no such document.
      schema: { const: '*' }
    RequestId:
      name: X-Request-ID
      in: header
      description: Sent back in the reply.
      schema: { type: string }

  requestBodies:
    Document:
      required: true
      content:
        application/json:
          schema: {}
        application/yaml:
          schema: {}
    Patch:
      required: true
      content:
        application/json-patch+json:
          schema:
            type: array
            items:
              type: object
              required: [op]
              properties:
                op: { enum: [add, replace, remove] }
                path: { type: string, description: Relative to the URL. }
                value: {}
    Batch:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [inputs]
            properties:
              inputs: { type: object, description: Each input under an id of your choice. }
              common_input: { type: object, description: Merged deeply beneath each input. }
    WrappedInput:
      description: 'YAML if the content type mentions it, and otherwise JSON. May have `Content-Encoding: gzip`.'
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Question' }
        application/yaml:
          schema: { $ref: '#/components/schemas/Question' }
    BareInput:
      description: The input itself. An empty body is `null`.
      content:
        application/json:
          schema: {}
        application/yaml:
          schema: {}

  responses:
    BadRequest:
      description: The request is malformed, or past a limit.
      content: &error
        application/json:
          schema: { $ref: '#/components/schemas/Error' }
    Unauthorized:
      description: Credentials are missing or wrong, or `system.authz` denies the request.
      content: *error
    Forbidden:
      description: The caller may not take this action.
      content: *error
    TooManyRequests:
      description: The actor is past a limit on requests in flight or a second. Try again after `Retry-After`.
      headers:
        Retry-After: { schema: { type: integer } }
      content: *error
    Undefined:
      description: The document is undefined.
      content: *error
    NotFound:
      description: There is no such policy or document, or a parent of the document is not an object.
      content: *error
    Conflict:
      description: The repository would lose its last admin, or its `main` is read from git.
      content: *error
    NoConsole:
      description: The console is off.
      content:
        text/plain:
          schema: { type: string }
    NotSupported:
      description: Postern lacks this part of OPA's API.
      content: *error
    AuthzenError:
      description: What went wrong, as one string.
      content:
        application/json:
          schema: { type: string }
    BadMetadataRequest:
      description: What went wrong, as one string. A URL that cannot be decoded reaches no route, and gets the usual error.
      content:
        application/json:
          schema: { oneOf: [{ type: string }, { $ref: '#/components/schemas/Error' }] }
    Failed:
      description: The evaluation failed, and no fail mode answered for it.
      content: *error
    Overloaded:
      description: Too many slow evaluations or large bodies are waiting, the store cannot be reached, or this replica is behind it. Try again after `Retry-After`.
      content: *error

  schemas:
    Question:
      type: object
      properties:
        input: {}
    Decision:
      type: object
      additionalProperties: false
      properties:
        decision_id: { type: string, format: uuid, description: Only while decisions are logged. }
        http_status_code: { const: '200', description: Only in a batch with mixed outcomes. }
        result: {}
        warning:
          type: object
          required: [code, message]
          properties:
            code:
              type: string
              examples: [api_usage_warning, invalid_input, failed_closed, failed_open]
            message: { type: string }
        metrics: { $ref: '#/components/schemas/Metrics' }
        provenance:
          type: object
          required: [version]
          properties:
            version: { type: string }
            bundles:
              type: object
              additionalProperties:
                type: object
                properties:
                  revision: { type: string }
    ExplainedDecision:
      type: object
      additionalProperties: false
      required: [explanation]
      properties:
        result: {}
        explanation:
          type: object
          additionalProperties: false
          required: [engine, summary, findings, truncated]
          properties:
            engine: { enum: [rego, wasm, model] }
            summary: { type: string }
            findings: { type: array, items: { $ref: '#/components/schemas/Finding' } }
            truncated: { type: boolean, description: Whether a limit left findings out. }
        sources:
          type: array
          items:
            type: object
            required: [file, text]
            properties: { file: { type: string }, text: { type: string } }
    Finding:
      type: object
      additionalProperties: false
      required: [kind, outcome, text]
      properties:
        kind: { enum: [document, rule, expression, step, entry] }
        outcome: { enum: [held, failed, unknown] }
        text: { type: string }
        value: { type: string, description: 'Written as in Rego, and cut short if it is long.' }
        location:
          type: object
          required: [file, row, col, last_row]
          properties:
            file: { type: string }
            row: { type: integer }
            col: { type: integer }
            last_row: { type: integer }
        values:
          type: array
          items:
            type: object
            required: [name, value]
            properties: { name: { type: string }, value: { type: string } }
        note: { type: string }
        because: { type: array, items: { $ref: '#/components/schemas/Finding' } }
    Metrics:
      type: object
      additionalProperties: { type: integer }
    BatchDecisions:
      type: object
      required: [responses]
      additionalProperties: false
      properties:
        batch_decision_id: { type: string }
        metrics: { $ref: '#/components/schemas/Metrics' }
        responses:
          type: object
          additionalProperties:
            oneOf:
              - $ref: '#/components/schemas/Decision'
              - $ref: '#/components/schemas/Error'
    Labels:
      type: object
      required: [id, version]
      additionalProperties: { type: string }
    Status:
      type: object
      required: [labels, plugins, metrics]
      additionalProperties: false
      properties:
        labels: { $ref: '#/components/schemas/Labels' }
        bundles:
          type: object
          additionalProperties:
            type: object
            required: [name]
            additionalProperties: false
            properties:
              name: { type: string }
              active_revision: { type: string }
              type: { enum: [snapshot, delta] }
              size: { type: integer }
              last_request: { type: string, format: date-time }
              last_successful_request: { type: string, format: date-time }
              last_successful_download: { type: string, format: date-time }
              last_successful_activation: { type: string, format: date-time }
              code: { const: bundle_error }
              message: { type: string }
              errors: { type: array }
              http_code: { type: integer }
        decision_logs:
          type: object
          additionalProperties: false
          properties:
            code: { const: decision_log_error }
            message: { type: string }
            http_code: { type: integer }
            metrics: { $ref: '#/components/schemas/Metrics' }
        plugins:
          type: object
          additionalProperties:
            type: object
            required: [state]
            properties:
              state: { enum: [OK, NOT_READY] }
        metrics:
          type: object
          properties:
            prometheus: { type: object, description: Each metric by its name. }
    Written:
      type: object
      additionalProperties: false
      properties:
        metrics: { $ref: '#/components/schemas/Metrics' }
    Policy:
      type: object
      required: [id, raw]
      additionalProperties: false
      properties:
        id: { type: string }
        raw: { type: string }
    PolicyResult:
      type: object
      required: [result]
      properties:
        result: { $ref: '#/components/schemas/Policy' }
    PolicyList:
      type: object
      required: [result]
      properties:
        result: { type: array, items: { $ref: '#/components/schemas/Policy' } }
    Entity:
      type: object
      required: [type, id]
      properties:
        type: { type: string }
        id: { type: string }
        properties: { type: object }
    Attributes:
      type: object
      properties:
        subject: { $ref: '#/components/schemas/Entity' }
        resource: { $ref: '#/components/schemas/Entity' }
        action:
          type: object
          required: [name]
          properties:
            name: { type: string }
            properties: { type: object }
        context: { type: object }
    Evaluation:
      $ref: '#/components/schemas/Attributes'
      required: [subject, action, resource]
    Evaluations:
      $ref: '#/components/schemas/Attributes'
      properties:
        evaluations:
          description: Each attribute of an item replaces the one at the top.
          type: array
          items: { $ref: '#/components/schemas/Attributes' }
        options:
          type: object
          properties:
            evaluations_semantic: { enum: [execute_all, deny_on_first_deny, permit_on_first_permit] }
    Verdict:
      type: object
      required: [decision]
      additionalProperties: false
      properties:
        decision: { type: boolean }
        context: { type: object }
    Verdicts:
      oneOf:
        - $ref: '#/components/schemas/Verdict'
        - type: object
          required: [evaluations]
          properties:
            evaluations: { type: array, items: { $ref: '#/components/schemas/Verdict' } }
    AuthzenMetadata:
      type: object
      required: [policy_decision_point, access_evaluation_endpoint, access_evaluations_endpoint]
      additionalProperties: { type: string }
    Role: { enum: [reader, writer, maintainer, admin] }
    Grant:
      type: object
      required: [identity, role]
      properties:
        identity: { type: string }
        role: { $ref: '#/components/schemas/Role' }
    Roles:
      type: object
      required: [roles]
      properties:
        roles: { type: array, items: { $ref: '#/components/schemas/Grant' } }
    Commit:
      type: object
      required: [branch, files]
      properties:
        branch: { type: string }
        files:
          type: array
          items:
            type: object
            required: [path, content]
            properties:
              path: { type: string }
              content: { type: [string, 'null'], description: Null deletes the file. }
              encoding: { const: base64 }
    Facts:
      type: object
      properties:
        draft: { type: boolean }
        changed_paths:
          description: Required, unless the repository is read from git.
          type: array
          items: { type: string }
        reviews:
          type: array
          items:
            type: object
            required: [reviewer, status]
            properties:
              reviewer: { type: string }
              status: { type: string, examples: [approved, rejected] }
              sequence: &sequence { type: integer, minimum: 0, default: 0 }
        check_runs:
          type: array
          items:
            type: object
            required: [check_name, status]
            properties:
              check_name: { type: string }
              status: { type: string, examples: [passed, failed, pending] }
              sequence: *sequence
        head_sequence: *sequence
        base_sequence: *sequence
    MergeQuestion:
      allOf: [{ $ref: '#/components/schemas/Facts' }]
      properties:
        actor: { type: string, description: Whom a delegate asks for. It is ignored from any other caller. }
    MergeVerdict:
      type: object
      required: [mergeable, policies, bootstrap, draft, repo, branch, actor, main_revision]
      properties:
        decision_id: { type: string, format: uuid, description: Only while decisions are logged. }
        mergeable: { type: boolean }
        policies:
          type: array
          items:
            type: object
            required: [name, pass, reason]
            properties:
              name: { type: string }
              pass: { type: boolean }
              reason: { type: string }
        bootstrap: { type: boolean, description: Whether `main` has no gates. }
        draft: { type: boolean }
        repo: { type: string }
        branch: { type: string }
        actor: { type: [string, 'null'] }
        main_revision: { type: string }
    Error:
      type: object
      required: [code, message]
      properties:
        http_status_code: { const: '500', description: Only in a batch with mixed outcomes. }
        code: { type: string }
        message: { type: string }
        errors:
          type: array
          items:
            type: object
            required: [code, message]
            properties:
              code: { type: string }
              message: { type: string }
              location:
                type: object
                required: [file, row, col]
                properties:
                  file: { type: string }
                  row: { type: integer }
                  col: { type: integer }
