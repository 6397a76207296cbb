openapi: 3.1.0
info:
  title: Stagebatch
  version: 0.3.0
  description: |
    Atomic, exactly-once batches of interdependent resources. protocol.md explains retries,
    digests and limits. A request with an unknown key or query parameter is refused. A reply may
    gain keys in later versions. A request body may be sent with `Content-Encoding: gzip`.

    Every `GET` also works as `HEAD`.

    The server takes every number as an exact decimal. `double` is only the widest format that code
    generators know: for money, or more than 15 digits, map it to your language's decimal type.
  license: {name: MIT, identifier: MIT}
servers:
  - url: http://127.0.0.1:7070
security:
  - token: []
  - {}

paths:
  /v1/stores/{store}/batches/{id}:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/BatchId'
      - $ref: '#/components/parameters/Patience'
    put:
      operationId: commit
      summary: Apply a batch, or get the outcome that is recorded under its id
      requestBody: {$ref: '#/components/requestBodies/Batch'}
      responses:
        '200': {$ref: '#/components/responses/Completed'}
        '202': {$ref: '#/components/responses/Unfinished'}
        '409': {$ref: '#/components/responses/NotApplied'}
        default: {$ref: '#/components/responses/Problem'}
    get:
      operationId: status
      summary: Get what is known about a batch id
      parameters:
        - name: waitMillis
          in: query
          description: How long to wait for the batch to finish. The server waits at most 20,000.
          schema: {type: integer, format: int64, minimum: 0, default: 0}
      responses:
        '200': {$ref: '#/components/responses/Outcome'}
        default: {$ref: '#/components/responses/Problem'}
    delete:
      operationId: discard
      summary: Settle a batch id. Afterwards it is COMPLETED, or certain never to be
      responses:
        '200': {$ref: '#/components/responses/Finished'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/batches/{id}/parts/{partId}:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/BatchId'
      - {name: partId, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
      - $ref: '#/components/parameters/Patience'
    put:
      operationId: append
      summary: Stage a part, at most once per part id. Parts count in the order they are accepted
      requestBody: {$ref: '#/components/requestBodies/Batch'}
      responses:
        '200': {$ref: '#/components/responses/Outcome'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/batches/{id}/submit:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/BatchId'
      - $ref: '#/components/parameters/Patience'
    post:
      operationId: submit
      summary: Hand a staged batch to the scheduler
      requestBody:
        description: What the staged parts must add up to. An empty object or body checks nothing.
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Submission'}
      responses:
        '200': {$ref: '#/components/responses/Finished'}
        '202': {$ref: '#/components/responses/Unfinished'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/batches/{id}/dry-run:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/BatchId'
      - $ref: '#/components/parameters/Patience'
    post:
      operationId: rehearse
      summary: Try what is staged so far, and change nothing
      description: The reply is about the run. Follow it like a submitted batch, under its own id.
      parameters:
        - name: runId
          in: query
          description: A throwaway id for the run. By default the server makes one.
          schema: {$ref: '#/components/schemas/Id'}
      requestBody:
        description: Ignored, but Content-Type is required as on every POST.
        content:
          application/json:
            schema: {type: object}
      responses:
        '200': {$ref: '#/components/responses/Finished'}
        '202': {$ref: '#/components/responses/Unfinished'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/batches/{id}/results:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/BatchId'
      - $ref: '#/components/parameters/Patience'
    get:
      operationId: results
      summary: Get a page of a completed batch's results
      parameters:
        - name: from
          in: query
          description: The index of the first operation.
          schema: {type: integer, format: int64, minimum: 0, default: 0}
      responses:
        '200':
          description: Some results, in order. The page is empty only past the end.
          content:
            application/json:
              schema:
                type: object
                required: [results]
                properties:
                  results: {type: array, items: {$ref: '#/components/schemas/Result'}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/dry-run:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    post:
      operationId: dryRun
      summary: Get the reply that a commit would get, and change nothing
      requestBody: {$ref: '#/components/requestBodies/Batch'}
      responses:
        '200': {$ref: '#/components/responses/Completed'}
        '409': {$ref: '#/components/responses/NotApplied'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/read:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    post:
      operationId: read
      summary: Read resources by key, from one snapshot
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [keys]
              additionalProperties: false
              properties:
                keys: {type: array, maxItems: 10000, items: {$ref: '#/components/schemas/Key'}}
                withRefs: {type: boolean, description: Whether each resource comes with its `refs`.}
                at: {$ref: '#/components/schemas/At'}
                since: {$ref: '#/components/schemas/Since'}
                guards: {$ref: '#/components/schemas/Guards'}
      responses:
        '200': {$ref: '#/components/responses/Reading'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/query:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    post:
      operationId: query
      summary: Read one page of a range, or count or aggregate it, from one snapshot
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [range]
              additionalProperties: false
              properties:
                range: {$ref: '#/components/schemas/Range'}
                skip: {$ref: '#/components/schemas/Count'}
                limit: {type: integer, format: int64, minimum: 1}
                count: {type: boolean, description: 'Counts the range, up to `limit`. It excludes `skip`.'}
                aggregate:
                  description: Returns `groups` and `count` instead of resources. It excludes `skip` and `limit`.
                  type: object
                  additionalProperties: false
                  properties:
                    groupBy: {$ref: '#/components/schemas/Field', description: 'Without it, all matches form one group.'}
                    sum: {$ref: '#/components/schemas/Field', description: A number to add up in each group.}
                    exceptIds: {type: array, maxItems: 1000, items: {type: string}, description: 'Matches to leave out of `groups`, but not out of `count`.'}
                indexes:
                  description: Plain indexes of the range's type, which the store registers if the token may write.
                  type: array
                  maxItems: 16
                  items: {$ref: '#/components/schemas/Index'}
                at: {$ref: '#/components/schemas/At'}
                since: {$ref: '#/components/schemas/Since'}
                guards: {$ref: '#/components/schemas/Guards'}
      responses:
        '200': {$ref: '#/components/responses/Reading'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/explain:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    post:
      operationId: explain
      summary: Run a query through all of its pages, and report the work instead of the results
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [range]
              additionalProperties: false
              properties:
                range: {$ref: '#/components/schemas/Range'}
                skip: {$ref: '#/components/schemas/Count'}
                limit: {type: integer, format: int64, minimum: 1}
                indexes: {type: array, maxItems: 16, items: {$ref: '#/components/schemas/Index'}, description: As for a query.}
                at: {$ref: '#/components/schemas/At'}
      responses:
        '200':
          description: The explanation. Its sentences are for people, and their wording may change.
          content:
            application/json:
              schema:
                type: object
                required: [plan, examined, matched]
                properties:
                  plan: {type: string, description: Which index the first page used.}
                  examined: {$ref: '#/components/schemas/Count'}
                  matched: {type: integer, format: int64, description: How many results the query gives.}
                  advice: {type: string}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/indexes:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    get:
      operationId: indexes
      summary: List the indexes and unique keys, by type
      responses:
        '200': {$ref: '#/components/responses/Indexes'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/indexes/drop:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    post:
      operationId: dropIndexes
      summary: Drop the indexes and unique keys of one name, and list those that there were. It needs admin access
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              additionalProperties: false
              properties:
                name: {type: string}
      responses:
        '200': {$ref: '#/components/responses/Indexes'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores:
    get:
      operationId: stores
      summary: List the stores that hold anything and that the token may read
      parameters:
        - {name: after, in: query, description: The last name of the page before., schema: {type: string}}
      responses:
        '200':
          description: Up to 100, by name. An empty page is the last.
          content:
            application/json:
              schema:
                type: object
                required: [stores]
                properties:
                  stores: {type: array, items: {$ref: '#/components/schemas/Name'}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/types:
    parameters:
      - $ref: '#/components/parameters/Store'
    get:
      operationId: types
      summary: Count the resources of each type
      parameters:
        - {name: after, in: query, description: The last name of the page before., schema: {type: string}}
      responses:
        '200':
          description: Up to 100, by name. An empty page is the last.
          content:
            application/json:
              schema:
                type: object
                required: [version, types]
                properties:
                  version: {$ref: '#/components/schemas/Version'}
                  types: {type: object, additionalProperties: {type: integer, format: int64}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/describe:
    parameters:
      - $ref: '#/components/parameters/Store'
    post:
      operationId: describe
      summary: Read a resource with its references and its first 100 referrers
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Key'}
      responses:
        '200':
          description: Version 0 and no value mean that it is absent.
          content:
            application/json:
              schema:
                type: object
                required: [type, id, version, refs, referrers, referrerCount]
                properties:
                  type: {$ref: '#/components/schemas/Name'}
                  id: {type: string}
                  version: {$ref: '#/components/schemas/Version'}
                  value: {}
                  refs: {type: array, items: {$ref: '#/components/schemas/Key'}}
                  referrers: {type: array, items: {$ref: '#/components/schemas/Key'}}
                  referrerCount: {type: integer, format: int64}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/batches:
    parameters:
      - $ref: '#/components/parameters/Store'
    get:
      operationId: unfinished
      summary: List the batches that are staged or submitted
      parameters:
        - {name: after, in: query, description: The last name of the page before., schema: {type: string}}
      responses:
        '200':
          description: Up to 100, by name. An empty page is the last.
          content:
            application/json:
              schema:
                type: object
                required: [batches]
                properties:
                  batches: {type: array, items: {$ref: '#/components/schemas/Outcome'}}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/drops/{id}:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/BatchId'
      - $ref: '#/components/parameters/Patience'
    put:
      operationId: drop
      summary: Erase the store, once per id, and follow that id like a submitted batch. It needs admin access
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, additionalProperties: false}
      responses:
        '200': {$ref: '#/components/responses/Finished'}
        '202': {$ref: '#/components/responses/Unfinished'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/identity:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    post:
      operationId: identity
      summary: Get the store's random identity. The first call makes it, and it never changes
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, additionalProperties: false}
      responses:
        '200':
          description: The identity.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Identity'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/sequences/{name}/next:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
      - {name: name, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    post:
      operationId: nextNumber
      summary: Draw the next number of a sequence, from 1 up. A repeated request draws another
      requestBody:
        content:
          application/json:
            schema: {type: object, maxProperties: 0}
      responses:
        '200':
          description: A number that the sequence never gives again.
          content:
            application/json:
              schema:
                type: object
                required: [number]
                properties:
                  number: {type: integer, format: int64, minimum: 1}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/export:
    parameters:
      - $ref: '#/components/parameters/Store'
    get:
      operationId: export
      summary: Stream one snapshot of the store, by type and id
      responses:
        '200': {$ref: '#/components/responses/Export'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/export/selection:
    parameters:
      - $ref: '#/components/parameters/Store'
    post:
      operationId: exportSelection
      summary: Stream some types, or the store at an earlier version. The sequences are always those of the present
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                types: {type: array, maxItems: 1000, items: {type: string}, description: 'If absent or empty, all types.'}
                at: {$ref: '#/components/schemas/Version'}
      responses:
        '200': {$ref: '#/components/responses/Export'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/commits:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    get:
      operationId: commits
      summary: List one page of commits, oldest first
      parameters:
        - name: after
          in: query
          description: The version after which to start.
          schema: {type: integer, format: int64, minimum: 0, default: 0}
      responses:
        '200': {$ref: '#/components/responses/Commits'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/version:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    get:
      operationId: versionAt
      summary: Get the last version that was committed at or before a time
      parameters:
        - {name: at, in: query, required: true, schema: {type: string, format: date-time}}
      responses:
        '200':
          description: The version, which is 0 before the first commit.
          content:
            application/json:
              schema:
                type: object
                required: [version]
                properties:
                  version: {type: integer, format: int64, minimum: 0}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/changes:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    post:
      operationId: changes
      summary: Read one page of the changes of some commits, by version and then by key
      description: To go on, send the last change's version as `from`, and its key as `after`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [from]
              additionalProperties: false
              properties:
                from: {type: integer, format: int64, minimum: 1, description: The first commit's version.}
                through: {type: integer, format: int64, description: 'The last one''s, at most 999 higher. The default is `from`.'}
                type: {$ref: '#/components/schemas/Name'}
                after:
                  $ref: '#/components/schemas/Key'
                  description: In the first commit, only keys above this one count.
                detail:
                  description: |
                    `values` gives `before` and `after`; `undo` gives `before` and `refsBefore`. With `undo`, a deletion has the
                    effect `UPDATED` if the resource has been deleted again since, so that its opposite expects the commit's version and is rejected.
                  enum: [keys, values, undo]
                  default: values
      responses:
        '200': {$ref: '#/components/responses/Changes'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/trail:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
    post:
      operationId: trail
      summary: Read one page of one resource's changes, newest first
      description: To go on, send the last change's version as `before`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [type, id]
              additionalProperties: false
              properties:
                type: {$ref: '#/components/schemas/Name'}
                id: {$ref: '#/components/schemas/ResourceId'}
                before: {type: integer, format: int64, minimum: 0, description: Only commits below this version count.}
      responses:
        '200': {$ref: '#/components/responses/Changes'}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/followers:
    parameters:
      - $ref: '#/components/parameters/Store'
    get:
      operationId: followers
      summary: List the followers, with their position and lag
      parameters:
        - {name: after, in: query, description: The last name of the page before., schema: {type: string}}
      responses:
        '200':
          description: Up to 100, by name. An empty page is the last.
          content:
            application/json:
              schema:
                type: object
                required: [followers]
                properties:
                  followers:
                    type: array
                    items:
                      type: object
                      required: [name, position, backlog, lagMillis]
                      properties:
                        name: {$ref: '#/components/schemas/Id'}
                        position: {$ref: '#/components/schemas/Version'}
                        backlog: {type: integer, format: int64, description: 'The commits that wait, without its own.'}
                        more: {type: boolean, description: 'Counting has stopped, so `backlog` is a lower bound.'}
                        lagMillis: {type: integer, format: int64, description: The age of the oldest commit that waits.}
                        expired: {type: boolean, description: Its next commit has left the history.}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/followers/{name}:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
      - {name: name, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    delete:
      operationId: dropFollower
      summary: Forget a follower's position. It needs admin access
      responses:
        '200':
          description: Whether the store had that follower.
          content:
            application/json:
              schema:
                type: object
                required: [dropped]
                properties:
                  dropped: {type: boolean}
        default: {$ref: '#/components/responses/Problem'}

  /v1/stores/{store}/followers/{name}/poll:
    parameters:
      - $ref: '#/components/parameters/Store'
      - $ref: '#/components/parameters/Patience'
      - {name: name, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    post:
      operationId: poll
      summary: List one page of the commits after a follower's position, without its own
      description: A new follower is placed at the store's version. Only a batch's guard moves it.
      parameters:
        - name: waitMillis
          in: query
          description: How long to wait for a commit. The server waits at most 20,000.
          schema: {type: integer, format: int64, minimum: 0, default: 0}
      requestBody:
        content:
          application/json:
            schema: {type: object, maxProperties: 0}
      responses:
        '200': {$ref: '#/components/responses/Commits'}
        default: {$ref: '#/components/responses/Problem'}

  /health:
    get:
      operationId: health
      summary: Tell whether the server is ready. It is 503 without its database, and in shutdown
      security: []
      responses:
        '200':
          description: Ready, at least for reads.
          content:
            application/json:
              schema:
                type: object
                required: [status]
                properties:
                  status: {const: UP}
                  degraded:
                    description: >-
                      What is in trouble, if anything is. With `no-standby` writes wait, and with `read-only` they are
                      refused. With `background-work` the database takes writes, but a store's background work is failing.
                    type: string
                    examples: [no-standby, read-only, background-work]
        default: {$ref: '#/components/responses/Problem'}

  /metrics:
    get:
      operationId: metrics
      summary: Get the metrics in Prometheus's text format
      security: []
      responses:
        '200':
          description: The metrics.
          content:
            text/plain:
              schema: {type: string}
        default: {$ref: '#/components/responses/Problem'}

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: Needed if the server runs with `--tokens`.

  parameters:
    Store: {name: store, in: path, required: true, schema: {$ref: '#/components/schemas/Name'}}
    BatchId: {name: id, in: path, required: true, schema: {$ref: '#/components/schemas/Id'}}
    Patience:
      name: Stagebatch-Patience
      in: header
      description: For how many milliseconds the request may queue before it gets 503. At most 5,000 count.
      schema: {type: integer, format: int64, minimum: 0, default: 5000}

  requestBodies:
    Batch:
      required: true
      content:
        application/json:
          schema:
            type: object
            required: [operations]
            additionalProperties: false
            properties:
              operations: {type: array, items: {$ref: '#/components/schemas/Operation'}}
              guards: {$ref: '#/components/schemas/Guards'}
              indexes:
                description: The store registers any of these indexes that it lacks, except in a dry run.
                type: array
                items: {$ref: '#/components/schemas/Index'}

  responses:
    Export:
      description: One `write` operation per line, and then one `sequence` operation for each sequence. On a failure the connection is aborted.
      headers:
        Stagebatch-Count:
          description: How many lines a whole export has.
          required: true
          schema: {type: integer, format: int64}
      content:
        application/jsonl:
          schema: {$ref: '#/components/schemas/Operation'}
    Indexes:
      description: Some indexes and unique keys.
      content:
        application/json:
          schema:
            type: object
            required: [indexes]
            properties:
              indexes: {type: array, items: {$ref: '#/components/schemas/IndexStatus'}}
    Outcome:
      description: The batch, in any state.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Outcome'}
    Completed:
      description: The batch is COMPLETED.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Outcome', required: [version, counts]}
    Finished:
      description: The batch is COMPLETED, REJECTED or DISCARDED. See `state`.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Outcome'}
    Unfinished:
      description: The batch is staged and has not finished. Poll its status.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Outcome'}
    Reading:
      description: The resources that exist.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Reading'}
    Commits:
      description: The commits after `after` and through `through`.
      content:
        application/json:
          schema:
            type: object
            required: [after, through, version, commits]
            properties:
              after: {type: integer, format: int64, description: 'For a follower, its position.'}
              through: {type: integer, format: int64, description: The `after` of the next page.}
              version: {type: integer, format: int64, description: 'The store''s. If it is above `through`, more follow.'}
              commits: {type: array, items: {$ref: '#/components/schemas/Commit'}}
    Changes:
      description: Some changes.
      content:
        application/json:
          schema:
            type: object
            required: [changes]
            properties:
              changes: {type: array, items: {$ref: '#/components/schemas/Change'}}
              more: {type: boolean, description: Whether others may follow. Absent means false.}
              commits:
                description: In a trail, the commit of each change, in the same order.
                type: array
                items: {$ref: '#/components/schemas/Commit'}
    NotApplied:
      description: This request changed nothing. If the batch has an outcome, it is in `batch`.
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}
    Problem:
      description: A refusal or a failure.
      headers:
        Retry-After:
          description: With 503, the seconds to wait.
          schema: {type: integer, format: int64}
      content:
        application/problem+json:
          schema: {$ref: '#/components/schemas/Problem'}

  schemas:
    Name: {type: string, pattern: '^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$'}
    Id: {type: string, pattern: '^[A-Za-z0-9][A-Za-z0-9_.:-]{0,127}$'}
    ResourceId:
      description: 1 to 1,024 UTF-8 bytes, without NUL. In a request, a whole number stands for its digits.
      type: [string, integer]
      format: int64
      minLength: 1
      maxLength: 1024
    Count: {type: integer, format: int64, minimum: 0}
    Version: {type: integer, format: int64, minimum: 0, description: 0 stands for "absent".}
    Digest: {type: string, pattern: '^[0-9a-fA-F]{32}$'}
    At:
      description: The version to read, in place of the newest. It excludes `since` and `guards`.
      type: integer
      format: int64
      minimum: 0
    Since:
      description: Asks whether anything that the read or its guards cover may have changed after this version.
      type: integer
      format: int64
      minimum: 0

    Key:
      type: object
      required: [type, id]
      additionalProperties: false
      properties:
        type: {$ref: '#/components/schemas/Name'}
        id: {$ref: '#/components/schemas/ResourceId'}

    Operation:
      description: |
        `write`, `create`, `createIfAbsent` and `update` need `value`; `delete` and `check` take neither
        `value` nor `refs`. `update` and `check` need `expectedVersion`, and the two creates take none.
        `increment` needs `field` and `by`, and `require` needs `condition`. Those two take no
        `expectedVersion`; increments.md says what they do. All of these need `type`.
        `sequence` takes only `id` and `last`, and raises that sequence's last number if it is lower.
      type: object
      required: [id]
      additionalProperties: false
      properties:
        op: {enum: [write, create, createIfAbsent, update, delete, check, increment, require, sequence], default: write}
        type: {$ref: '#/components/schemas/Name'}
        id: {$ref: '#/components/schemas/ResourceId'}
        value: {description: Any JSON value.}
        refs: {type: [array, 'null'], items: {$ref: '#/components/schemas/Key'}}
        expectedVersion:
          description: The version before the batch, or 0 for "absent".
          type: [integer, 'null']
          format: int64
          minimum: 0
        field: {$ref: '#/components/schemas/Path'}
        formerly: {$ref: '#/components/schemas/FormerPaths'}
        createAs: {type: string, description: 'The name for the member if no path has one, if not the last name of `field`. It is the last name of a former path.'}
        orElse: {type: number, format: double, description: 'What the sum starts from if no path has a number, in at most 1,024 characters. Without it, 0.'}
        by: {type: number, format: double, description: 'Added exactly as it is written, with any number of digits.'}
        fits:
          description: What the sum's value must fit. `integer` is a whole number of any size.
          enum: [int8, int16, int32, int64, integer, decimal]
          default: decimal
        withoutDecimals: {description: 'Whether a sum spelt with decimal places fails, even 6.0.', type: boolean}
        condition: {$ref: '#/components/schemas/Filter'}
        last: {$ref: '#/components/schemas/Count'}

    Identity:
      description: What tells a store from all others. As a guard, the batch has reached that store.
      type: object
      required: [identity]
      properties:
        identity: {type: string}

    Guards:
      description: What was read, and must still be so.
      type: array
      items:
        oneOf:
          - $ref: '#/components/schemas/Identity'
          - description: The resource has this version.
            type: object
            required: [type, id, version]
            additionalProperties: false
            properties:
              type: {$ref: '#/components/schemas/Name'}
              id: {$ref: '#/components/schemas/ResourceId'}
              version: {$ref: '#/components/schemas/Version'}
          - description: The range holds this many resources, and none above this version.
            type: object
            required: [range, count, version]
            additionalProperties: false
            properties:
              range: {$ref: '#/components/schemas/Range'}
              count: {$ref: '#/components/schemas/Count'}
              version: {$ref: '#/components/schemas/Version'}
          - description: |
              The follower is at `version`, or anywhere if that is left out, and the store has reached
              `moveTo`. Applying the batch moves the follower there. A second such guard in a batch fails.
            type: object
            required: [follower, moveTo]
            additionalProperties: false
            properties:
              follower: {$ref: '#/components/schemas/Id'}
              version: {$ref: '#/components/schemas/Count'}
              moveTo: {$ref: '#/components/schemas/Count'}

    Range:
      type: object
      required: [type]
      additionalProperties: false
      properties:
        type: {$ref: '#/components/schemas/Name'}
        referencing: {$ref: '#/components/schemas/Key'}
        referencingAny:
          description: A resource must refer to one of these. It excludes `referencing`.
          type: array
          maxItems: 1000
          items: {$ref: '#/components/schemas/Key'}
        filter: {$ref: '#/components/schemas/Filter'}
        order:
          description: Without one, the order is by id.
          type: array
          maxItems: 4
          items:
            type: object
            required: [field, kind]
            additionalProperties: false
            properties:
              field: {$ref: '#/components/schemas/Path'}
              kind: {$ref: '#/components/schemas/Kind'}
              formerly: {$ref: '#/components/schemas/FormerPaths'}
              orElse: {$ref: '#/components/schemas/Default'}
              descending: {type: boolean}
        idPrefix: {type: string}
        after: {type: string, description: 'Ids are above this one, by code point. With an order, it is a page''s `next`.'}
        through: {type: string, description: 'Ids are at most this one. With an order, it is a page''s `next`.'}
        where:
          description: Conditions on top-level fields. Numbers are compared by value.
          type: array
          maxItems: 32
          items:
            type: object
            required: [field, equals]
            additionalProperties: false
            properties:
              field: {type: string}
              equals: {type: [string, number, boolean], format: double}

    Path: {type: string, maxLength: 1024, description: 'Member names joined by dots, or empty for the resource''s id.'}
    Kind: {enum: [text, text-ignoring-case, number, time, boolean]}
    Constant: {type: [string, number, boolean], format: double, description: A value of the field's kind.}
    FormerPaths:
      description: Where to look, in this order, if the field's path is absent or null. None is the field's own path. The id takes none.
      type: array
      maxItems: 32
      uniqueItems: true
      items: {type: string, minLength: 1, maxLength: 1024}
    Default:
      description: |
        What the field counts as if its path and its former paths are all absent or null. It is of the
        field's kind, and its JSON has at most 1,024 characters. The id takes none.
      type: [string, number, boolean]
      format: double

    Filter:
      description: |
        Either `field`, `kind` and one comparison, perhaps with `formerly` and `orElse`, or one of `and`,
        `or` and `not`. queries.md says what they mean.
      type: object
      additionalProperties: false
      properties:
        field: {$ref: '#/components/schemas/Path'}
        kind: {$ref: '#/components/schemas/Kind'}
        formerly: {$ref: '#/components/schemas/FormerPaths'}
        orElse: {$ref: '#/components/schemas/Default'}
        is: {$ref: '#/components/schemas/Constant'}
        in: {type: array, maxItems: 1000, items: {$ref: '#/components/schemas/Constant'}}
        lessThan: {$ref: '#/components/schemas/Constant'}
        atMost: {$ref: '#/components/schemas/Constant'}
        greaterThan: {$ref: '#/components/schemas/Constant'}
        atLeast: {$ref: '#/components/schemas/Constant'}
        startsWith: {type: string}
        contains: {type: string}
        isMissing: {const: true}
        and: {type: array, minItems: 1, items: {$ref: '#/components/schemas/Filter'}}
        or: {type: array, minItems: 1, items: {$ref: '#/components/schemas/Filter'}}
        not: {$ref: '#/components/schemas/Filter'}

    Index:
      type: object
      required: [type, fields]
      additionalProperties: false
      properties:
        type: {$ref: '#/components/schemas/Name'}
        unique: {type: boolean}
        where: {$ref: '#/components/schemas/Filter', description: A unique key binds only the resources that match.}
        expires:
          description: The store deletes each resource after the time in the one field. It excludes `unique`.
          type: boolean
        fields: {type: array, minItems: 1, maxItems: 4, items: {$ref: '#/components/schemas/Field'}}

    Field:
      type: object
      required: [field, kind]
      additionalProperties: false
      properties:
        field: {$ref: '#/components/schemas/Path'}
        kind: {$ref: '#/components/schemas/Kind'}
        formerly: {$ref: '#/components/schemas/FormerPaths'}
        orElse: {$ref: '#/components/schemas/Default'}

    IndexStatus:
      type: object
      required: [name, state, definition]
      properties:
        name: {type: string, examples: ['order(status,placedAt)', 'user(email formerly mail|e_mail)', 'session(endsAt) expires']}
        state: {enum: [building, ready]}
        definition: {$ref: '#/components/schemas/Index'}
        indexed: {type: integer, format: int64, description: 'While it is being built, how many resources that has passed.'}
        total: {type: integer, format: int64, description: 'While it is being built, how many resources its type has.'}
        duplicates:
          description: The ids of resources that still share a value from before the key, in up to 1,000 groups of up to 100.
          type: array
          items: {type: array, items: {type: string}}
        moreDuplicates: {type: boolean, description: Whether that list leaves some out. Absent means false.}

    Submission:
      type: object
      additionalProperties: false
      dependentRequired: {operationCount: [digest], digest: [operationCount]}
      properties:
        operationCount: {$ref: '#/components/schemas/Count'}
        digest: {$ref: '#/components/schemas/Digest'}

    Outcome:
      type: object
      required: [batchId, state, operationCount, digest]
      properties:
        batchId: {$ref: '#/components/schemas/Id'}
        state: {enum: [NEW, READY_FOR_PROCESSING, COMPLETED, REJECTED, DISCARDED]}
        operationCount: {$ref: '#/components/schemas/Count'}
        digest: {$ref: '#/components/schemas/Digest'}
        reason: {type: string, description: Why a batch is REJECTED or DISCARDED.}
        version: {type: integer, format: int64, description: The store's version after a COMPLETED batch.}
        counts:
          type: object
          required: [CREATED, UPDATED, DELETED, UNCHANGED]
          properties:
            CREATED: {$ref: '#/components/schemas/Count'}
            UPDATED: {$ref: '#/components/schemas/Count'}
            DELETED: {$ref: '#/components/schemas/Count'}
            UNCHANGED: {$ref: '#/components/schemas/Count'}
        results:
          description: One per operation, in order. If absent, the results route has them.
          type: array
          items: {$ref: '#/components/schemas/Result'}
        conditionFailed:
          description: The one violation stands for a `require` or an `increment` that did not hold.
          type: boolean
        violationCount: {$ref: '#/components/schemas/Count'}
        violations: {type: array, maxItems: 1000, items: {$ref: '#/components/schemas/Violation'}}
        contended: {$ref: '#/components/schemas/Contended'}

    Result:
      type: object
      required: [type, id, effect, version]
      properties:
        type: {$ref: '#/components/schemas/Name'}
        id: {type: string}
        effect: {enum: [CREATED, UPDATED, DELETED, UNCHANGED]}
        version: {$ref: '#/components/schemas/Version'}

    Violation:
      type: object
      required: [index, kind, type, id, message]
      properties:
        index: {$ref: '#/components/schemas/Count'}
        kind: {enum: [MISSING_REFERENCE, STILL_REFERENCED, ALREADY_EXISTS, VERSION_MISMATCH]}
        type: {$ref: '#/components/schemas/Name'}
        id: {type: string}
        related: {$ref: '#/components/schemas/Key'}
        uniqueKey: {type: array, items: {type: string}, description: 'If a unique key is violated, the paths of its fields.'}
        message: {type: string}

    Contended:
      description: Guards that failed. One on a range has no id.
      type: array
      items:
        type: object
        required: [type]
        properties:
          type: {$ref: '#/components/schemas/Name'}
          id: {type: string}

    Reading:
      type: object
      required: [version, resources]
      properties:
        version: {type: integer, format: int64, description: The version that was read.}
        resources:
          type: array
          items:
            type: object
            required: [type, id, version, value]
            properties:
              type: {$ref: '#/components/schemas/Name'}
              id: {type: string}
              version: {$ref: '#/components/schemas/Version'}
              value: {description: Any JSON value.}
              refs: {type: array, items: {$ref: '#/components/schemas/Key'}}
        unread: {type: integer, format: int64, description: 'How many of the last keys were left out, to bound the reply.'}
        count: {type: integer, format: int64, description: 'How many resources a query has counted, or skipped.'}
        groups:
          description: The answer to `aggregate`, in the keys' ascending order. Absent if there is no group.
          type: array
          maxItems: 10000
          items:
            type: object
            required: [key, resources]
            properties:
              key: {type: [string, number, boolean, 'null'], format: double, description: 'Null without `groupBy`. Times are in UTC.'}
              resources: {$ref: '#/components/schemas/Count'}
              count: {type: integer, format: int64, description: 'How many numbers were added. With none, this and the following are absent.'}
              sum: {type: number, format: double}
              min: {type: number, format: double}
              max: {type: number, format: double}
        next: {type: string, description: The `after` of the next page. Absent on the last one.}
        newer: {type: boolean, description: The answer to `since`. Absent means false.}
        contended:
          $ref: '#/components/schemas/Contended'
          description: If present, nothing was read.

    Commit:
      type: object
      required: [version, batchId, time]
      properties:
        version: {type: integer, format: int64}
        batchId: {$ref: '#/components/schemas/Id'}
        time: {type: string, format: date-time}
        author: {type: string, description: The name of the token that sent or submitted the batch.}
        follower: {type: string, description: The follower that the batch moved.}

    Change:
      type: object
      required: [type, id, version, effect]
      properties:
        type: {$ref: '#/components/schemas/Name'}
        id: {type: string}
        version: {type: integer, format: int64, description: The commit's.}
        effect: {enum: [CREATED, UPDATED, DELETED]}
        before: {description: Any JSON value. Absent for a creation.}
        after: {description: Any JSON value. Absent for a deletion.}
        refsBefore: {type: array, items: {$ref: '#/components/schemas/Key'}}

    Problem:
      description: An RFC 9457 problem document.
      type: object
      required: [type, title, status, code, detail]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer, format: int32}
        code:
          enum:
            - invalid-request
            - future-version
            - result-too-large
            - unauthenticated
            - forbidden
            - unknown-route
            - unknown-batch
            - method-not-allowed
            - batch-rejected
            - guard-failed
            - batch-discarded
            - id-reused
            - wrong-state
            - id-expired
            - history-expired
            - too-large
            - unsupported-media-type
            - internal-error
            - outcome-unknown
            - unavailable
            - storage-full
        detail: {type: string}
        batch: {$ref: '#/components/schemas/Outcome'}
        oldestVersion: {type: integer, format: int64, description: 'With `history-expired`, the oldest version that can be read.'}
