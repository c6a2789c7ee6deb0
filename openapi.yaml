openapi: 3.1.0
info:
  title: Postern
  version: 0.1.0
  description: >-
    Policy decisions in OPA's protocol. `x-action` is what a caller must be allowed to do: with tokens and no
    access policy, only `read` is.
servers:
  - url: http://localhost:8181
security:
  - bearer: []
  - {}

paths:
  /v1/data/{path}:
    parameters:
      - $ref: '#/components/parameters/Path'
      - $ref: '#/components/parameters/Pretty'
      - $ref: '#/components/parameters/Metrics'
      - $ref: '#/components/parameters/Provenance'
      - $ref: '#/components/parameters/StrictBuiltinErrors'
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
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }
    post:
      operationId: decide
      summary: Evaluate a document for an input
      x-action: read
      requestBody: { $ref: '#/components/requestBodies/WrappedInput' }
      responses: *decisionResponses

  /v1/data:
    parameters:
      - $ref: '#/components/parameters/Pretty'
      - $ref: '#/components/parameters/Metrics'
      - $ref: '#/components/parameters/Provenance'
      - $ref: '#/components/parameters/StrictBuiltinErrors'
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

  /v0/data/{path}:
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
        '500': { $ref: '#/components/responses/Failed' }
        '503': { $ref: '#/components/responses/Overloaded' }

  /v0/data:
    post:
      operationId: decideRootBare
      summary: Evaluate all data and rules, with no envelope
      x-action: export
      parameters:
        - $ref: '#/components/parameters/Pretty'
      requestBody: { $ref: '#/components/requestBodies/BareInput' }
      responses: *bareResponses

  /:
    post:
      operationId: decideDefault
      summary: Evaluate the default decision, with no envelope
      x-action: read
      parameters:
        - $ref: '#/components/parameters/Pretty'
      requestBody: { $ref: '#/components/requestBodies/BareInput' }
      responses: *bareResponses

  /health:
    get:
      operationId: getHealth
      summary: Whether the server is ready to decide
      x-action: public
      security: []
      parameters: &healthParameters
        - name: bundles
          in: query
          description: Also require that each downloaded bundle has been activated. `plugins` means the same.
          schema: { type: boolean }
      responses: &healthResponses
        '200':
          description: It is.
          content:
            application/json:
              schema: { type: object, additionalProperties: false }
        '500':
          description: A bundle has not been activated yet.
          content:
            application/json:
              schema: { type: object, required: [error], properties: { error: { type: string } } }

  /healthz:
    get:
      operationId: getHealthz
      summary: The same, under the name that probes expect
      x-action: public
      security: []
      parameters: *healthParameters
      responses: *healthResponses

components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: A token of `--tokens-file`. A server started with `--unauthenticated` needs none.

  parameters:
    Path:
      name: path
      in: path
      required: true
      description: Keys under `data`, between unescaped slashes. `%2F` is a slash inside one key.
      schema: { type: string }
      example: zddc/access/allow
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

  requestBodies:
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
      description: Credentials are missing or wrong.
      content: *error
    Forbidden:
      description: The caller may not take this action.
      content: *error
    Undefined:
      description: The document is undefined.
      content: *error
    Failed:
      description: The evaluation failed, and no fail mode answered for it.
      content: *error
    Overloaded:
      description: Too many slow evaluations are waiting. Try again after `Retry-After`.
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
        result: {}
        warning:
          type: object
          required: [code, message]
          properties:
            code:
              type: string
              examples: [api_usage_warning, invalid_input, failed_closed, failed_open]
            message: { type: string }
        metrics:
          type: object
          additionalProperties: { type: integer }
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
    Error:
      type: object
      required: [code, message]
      properties:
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
