openapi: 3.1.0
info:
  title: featurefit
  description: Finds the best valid configuration of a feature model within limits. Numbers are exact decimals. Clients must tolerate new fields in answers, and new words where a field is an enum or any string; a field that a request does not have is an error.
  license:
    name: MIT
    identifier: MIT
  version: 0.1.0
paths:
  /models:
    get:
      tags:
      - models
      summary: List models, the newest first
      description: Where keys are set, a caller with none must give `name`, and finds only public models, at most 100 to a page.
      operationId: list
      parameters:
      - name: name
        in: query
        description: Only models of exactly this name
        required: false
        schema:
          type: string
      - name: limit
        in: query
        description: 'The page''s size: 100 by default, and at most 1,000 are given'
        required: false
        schema:
          type: integer
          minimum: 1
      - name: after
        in: query
        description: The `next` of the page before
        required: false
        schema:
          type: string
          pattern: ^[0-9]{1,18}$
      responses:
        '200':
          description: One page
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ModelPage'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '422':
          $ref: '#/components/responses/Invalid'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
    post:
      tags:
      - models
      summary: Upload a model
      description: |-
        The format is recognised from the content, whatever the `Content-Type` says: our JSON, a JSON envelope around another
        file, UVL, FeatureIDE XML, SXFM, DIMACS, an MMKP instance, or a catalogue as CSV or `.xlsx`. Any of them may be
        compressed with gzip.

        With `base`, the new model has that model's rules, which are not compiled again. The body then holds only new numbers:
        JSON, or a table of attributes.
      operationId: upload
      parameters:
      - name: name
        in: query
        description: The model's name
        required: false
        schema:
          type: string
          maxLength: 1000
      - name: skip_unsupported
        in: query
        description: Drop constraints that cannot be expressed, each with a warning
        required: false
        schema:
          type: boolean
      - name: max_instances
        in: query
        description: What `*` means in a feature's cardinality
        required: false
        schema:
          type: integer
          minimum: 1
      - name: max_value
        in: query
        description: The upper end of a UVL number that no constraint bounds
        required: false
        schema:
          type: number
          format: double
      - name: columns
        in: query
        description: Other headers for a catalogue's columns, as `option:Artikel,category:Gruppe`
        required: false
        schema:
          type: string
      - name: base
        in: query
        description: The stored model whose rules are kept
        required: false
        schema:
          type: string
          format: uuid
      - name: key
        in: query
        description: Match the rows of new numbers by this attribute, such as `sku`, and not by name
        required: false
        schema:
          type: string
      - name: unknown_rows
        in: query
        description: 'What to do with a row that matches no feature: `refuse` (default), or `skip` with a warning'
        required: false
        schema:
          $ref: '#/components/schemas/UnknownRows'
      - name: public
        in: query
        description: Lets anyone read and query the model, with no key. All in it is then visible. It is never inherited
        required: false
        schema:
          type: boolean
      - name: unavailable
        in: query
        description: The features that cannot be selected, in place of the base's list. An empty value clears that
        required: false
        schema:
          type: array
          items:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/JsonUpload'
          application/octet-stream:
            schema:
              $ref: '#/components/schemas/FileUpload'
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/FormUpload'
        required: true
      responses:
        '201':
          description: Stored and synced
          headers:
            Location:
              schema:
                type: string
              description: The model's path
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Summary'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '404':
          $ref: '#/components/responses/NotFound'
        '408':
          $ref: '#/components/responses/Timeout'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
  /models/{id}:
    get:
      tags:
      - models
      summary: A model's summary
      operationId: read
      responses:
        '200':
          description: The summary
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Summary'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '404':
          $ref: '#/components/responses/NotFound'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          format: uuid
    delete:
      tags:
      - models
      summary: Delete a model
      description: Every replica sees it within a second.
      operationId: delete
      responses:
        '204':
          description: Deleted
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '404':
          $ref: '#/components/responses/NotFound'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          format: uuid
  /models/{id}/export:
    get:
      tags:
      - models
      summary: The model, in a form that uploads again to the same meaning
      operationId: export
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          format: uuid
      - name: format
        in: query
        description: '`json` (default) or `uvl`'
        required: false
        schema:
          $ref: '#/components/schemas/ExportFormat'
      responses:
        '200':
          description: The model
          content:
            text/plain:
              schema:
                type: string
            application/json:
              schema:
                $ref: '#/components/schemas/JsonModel'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '404':
          $ref: '#/components/responses/NotFound'
        '422':
          $ref: '#/components/responses/Invalid'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
  /models/{id}/mmkp:
    get:
      tags:
      - models
      summary: A cached MMKP, set by set
      description: |-
        One item from each set makes a valid configuration, unless the model has arithmetic constraints, which a solve adds
        as limits. Set 0 has one item: what every configuration selects.
      operationId: mmkp
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          format: uuid
      - name: filter
        in: query
        description: Which stored MMKP; by default the first
        required: false
        schema:
          $ref: '#/components/schemas/Filter'
      - name: limit
        in: query
        description: 'The page''s size: 100 by default, and at most 1,000 are given; fewer if they are large'
        required: false
        schema:
          type: integer
          minimum: 1
      - name: after
        in: query
        description: The `next` of the page before
        required: false
        schema:
          type: string
          pattern: ^[0-9]{1,18}$
      responses:
        '200':
          description: One page
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ItemPage'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '404':
          $ref: '#/components/responses/NotFound'
        '422':
          $ref: '#/components/responses/Invalid'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
  /models/{id}/solve:
    post:
      tags:
      - queries
      summary: The best configuration found
      description: Without `time_limit_ms`, the same model and request always get the same answer, apart from `stats`.
      operationId: solve
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SolveRequest'
        required: true
      responses:
        '200':
          description: An answer of any status
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SolveAnswer'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '404':
          $ref: '#/components/responses/NotFound'
        '408':
          $ref: '#/components/responses/Timeout'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          format: uuid
  /models/{id}/preview:
    post:
      tags:
      - queries
      summary: What choosing each of some features would lead to
      description: For each of `features`, the answer to the request with that feature included as well. `alternatives` plays no part.
      operationId: preview
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PreviewRequest'
        required: true
      responses:
        '200':
          description: A preview of each feature
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PreviewAnswer'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '404':
          $ref: '#/components/responses/NotFound'
        '408':
          $ref: '#/components/responses/Timeout'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          format: uuid
  /models/{id}/propagate:
    post:
      tags:
      - queries
      summary: What a partial selection forces and forbids
      operationId: propagate
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PropagateRequest'
        required: true
      responses:
        '200':
          description: The consequences, or the conflict
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PropagateAnswer'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '404':
          $ref: '#/components/responses/NotFound'
        '408':
          $ref: '#/components/responses/Timeout'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          format: uuid
  /models/{id}/validate:
    post:
      tags:
      - queries
      summary: Whether a full selection is valid, and what it breaks
      operationId: validate
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ValidateRequest'
        required: true
      responses:
        '200':
          description: The verdict
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ValidateAnswer'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '404':
          $ref: '#/components/responses/NotFound'
        '408':
          $ref: '#/components/responses/Timeout'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          format: uuid
  /models/{id}/tradeoff:
    post:
      tags:
      - queries
      summary: The best configurations along a range of one limit
      operationId: tradeoff
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TradeoffRequest'
        required: true
      responses:
        '200':
          description: The points, or the conflict
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/TradeoffAnswer'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
        '404':
          $ref: '#/components/responses/NotFound'
        '408':
          $ref: '#/components/responses/Timeout'
        '413':
          $ref: '#/components/responses/TooLarge'
        '422':
          $ref: '#/components/responses/Invalid'
        '500':
          $ref: '#/components/responses/Internal'
        '503':
          $ref: '#/components/responses/Unavailable'
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          format: uuid
  /healthz:
    get:
      tags:
      - service
      summary: Whether the process answers
      operationId: health
      responses:
        '200':
          description: It does
          content:
            application/json:
              schema:
                type: object
        '403':
          $ref: '#/components/responses/Forbidden'
      security: []
  /readyz:
    get:
      tags:
      - service
      summary: Whether the database answers and takes uploads
      description: With `?for=reads`, a full or read-only database counts as ready.
      operationId: readiness
      responses:
        '200':
          description: It does
          content:
            application/json:
              schema:
                type: object
        '403':
          $ref: '#/components/responses/Forbidden'
        '503':
          $ref: '#/components/responses/Unavailable'
      security: []
  /metrics:
    get:
      tags:
      - service
      summary: Prometheus metrics
      operationId: metrics
      responses:
        '200':
          description: The metrics
          content:
            application/openmetrics-text:
              schema:
                type: string
        '401':
          $ref: '#/components/responses/Unauthorized'
        '403':
          $ref: '#/components/responses/Forbidden'
  /openapi.yaml:
    get:
      tags:
      - service
      summary: This document
      description: '`/openapi.json` has the same as JSON, and `/docs` shows it.'
      operationId: spec
      responses:
        '200':
          description: The spec
          content:
            application/yaml: {}
        '403':
          $ref: '#/components/responses/Forbidden'
      security: []
components:
  schemas:
    Algorithm:
      type: string
      description: |-
        How a request is solved.

        All but the default are cached algorithms: they choose among the items of a multiple-choice knapsack
        problem (MMKP) that was made when the model was compiled.
      enum:
      - auto
      - m-heu
      - c-heu
      - mmkp-exact
      - portfolio
    Alternative:
      type: object
      description: A valid configuration that meets the request and keeps the same wishes. Its fields are as in a solve's answer.
      required:
      - value
      - selected
      - values
      - counts
      - instances
      - totals
      - adjustments
      - changes
      properties:
        value:
          type: number
          format: double
          description: The objective's value.
        selected:
          type: array
          items:
            type: string
          description: Each name once, in the file's order.
        values:
          $ref: '#/components/schemas/Numbers'
          description: Of the selected features that have a range.
        counts:
          $ref: '#/components/schemas/Counts'
          description: Of the features selected more than once.
        instances:
          $ref: '#/components/schemas/Instances'
          description: What each instance selects.
        totals:
          $ref: '#/components/schemas/Numbers'
          description: Of every numeric attribute.
        adjustments:
          type: array
          items:
            $ref: '#/components/schemas/AppliedAdjustment'
          description: Those that apply.
        changes:
          oneOf:
          - $ref: '#/components/schemas/Changes'
            description: '`null` without `near`.'
          - type: 'null'
    Alternatives:
      type: object
      description: More products. Each is the next best, under the same kept wishes, that differs from every earlier one.
      required:
      - count
      properties:
        count:
          type: integer
          description: At most this many.
          maximum: 20
          minimum: 0
        differ:
          type:
          - integer
          - 'null'
          description: In how many features a selection must differ; 1 by default. Values and counts make no difference.
          minimum: 1
      additionalProperties: false
    AppliedAdjustment:
      type: object
      description: A bundle, surcharge or other adjustment whose condition holds.
      required:
      - name
      - totals
      properties:
        name:
          type: string
          description: Its name in the model.
        totals:
          $ref: '#/components/schemas/Numbers'
          description: What it adds to each attribute that it names. The answer's own totals include this.
    Attributes:
      type: object
      additionalProperties: {}
    AttributesByFeature:
      type: object
      additionalProperties:
        $ref: '#/components/schemas/Attributes'
    Basket:
      type: object
      description: |-
        What a customer had chosen, or `{"default": true}`. It need not be valid, and may name what the model lacks.

        It implies the root, its features' ancestors, and the mandatory features below any of those.
      properties:
        default:
          type:
          - boolean
          - 'null'
          description: The model's defaults, in place of the other fields.
        selected:
          type:
          - array
          - 'null'
          items:
            type: string
        values:
          oneOf:
          - $ref: '#/components/schemas/Numbers'
          - type: 'null'
          description: By feature that has a range. One that is left out is free, and one other than 0 selects its feature.
        counts:
          oneOf:
          - $ref: '#/components/schemas/Counts'
          - type: 'null'
          description: Instances in all, by feature. One that is left out is 1.
      additionalProperties: false
    Cardinality:
      type: object
      description: How many instances a selected feature has.
      properties:
        min:
          type:
          - integer
          - 'null'
          description: 1 by default.
          minimum: 0
        max:
          oneOf:
          - $ref: '#/components/schemas/Maximum'
          - type: 'null'
      additionalProperties: false
    CatalogueSummary:
      type: object
      description: How many of each a model has. For a plain feature model, all are 0.
      required:
      - tables
      - ranges
      - adjustments
      - unavailable
      properties:
        tables:
          type: integer
          minimum: 0
        ranges:
          type: integer
          minimum: 0
        adjustments:
          type: integer
          minimum: 0
        unavailable:
          type: integer
          minimum: 0
    Changes:
      type: object
      description: The changes to the basket of `near`. The features are in the file's order.
      required:
      - added
      - removed
      - changed
      - unknown
      properties:
        added:
          type: array
          items:
            type: string
          description: Selected, and not in the basket.
        removed:
          type: array
          items:
            type: string
          description: In the basket, and not selected.
        changed:
          type: array
          items:
            type: string
          description: In both, with another value or count.
        unknown:
          type: array
          items:
            type: string
          description: The basket's names that the model lacks. They count as no change.
    Conflict:
      type: object
      description: A part of the request that is infeasible by itself.
      required:
      - include
      - exclude
      - counts
      - values
      - limits
      - max_changes
      - minimal
      - rules
      - message
      properties:
        include:
          type: array
          items:
            type: string
          description: The included features that take part.
        exclude:
          type: array
          items:
            type: string
          description: The excluded features that take part.
        counts:
          type: array
          items:
            type: string
          description: The features whose counts take part.
        values:
          type: array
          items:
            type: string
          description: The features whose values take part.
        limits:
          type: array
          items:
            type: string
          description: The attributes whose limits take part.
        max_changes:
          type:
          - integer
          - 'null'
          description: The request's `max_changes`, if that takes part.
          minimum: 0
        minimal:
          type: boolean
          description: Dropping any one of those is known to end the conflict.
        rules:
          type: array
          items:
            $ref: '#/components/schemas/Rule'
          description: The model's rules involved. That a child needs its parent is not listed.
        message:
          type: string
          description: All of that in words, with how far each limit must move.
    Counts:
      type: object
      additionalProperties:
        type: integer
        minimum: 0
    Envelope:
      type: object
      description: A model file of any format, with settings.
      required:
      - source
      properties:
        source:
          type: string
          description: The file's text.
        imports:
          oneOf:
          - $ref: '#/components/schemas/Texts'
          - type: 'null'
          description: The text of each imported UVL file, by its path from the model's folder.
        tables:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/ModelTable'
        rules:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/ModelRule'
        adjustments:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/ModelAdjustment'
        name:
          type:
          - string
          - 'null'
        units:
          oneOf:
          - $ref: '#/components/schemas/Texts'
          - type: 'null'
          description: 'By attribute, such as `{"cost": "€"}`.'
        attributes:
          oneOf:
          - $ref: '#/components/schemas/AttributesByFeature'
          - type: 'null'
          description: By feature, laid over the model's own.
        per_unit:
          oneOf:
          - $ref: '#/components/schemas/NumbersByFeature'
          - type: 'null'
          description: By feature with a range, laid over the model's own.
        key:
          type:
          - string
          - 'null'
          description: The attribute, such as `sku`, by which `attributes` and `per_unit` name features.
        unknown_rows:
          oneOf:
          - $ref: '#/components/schemas/UnknownRows'
          - type: 'null'
        unavailable:
          type:
          - array
          - 'null'
          items:
            type: string
          description: The features that cannot be selected.
        public:
          type:
          - boolean
          - 'null'
          description: Lets anyone read and query the model, with no key. All in it is then visible. It is never inherited or exported.
        max_value:
          type:
          - number
          - 'null'
          format: double
          description: The upper end of a UVL number that no constraint bounds.
        columns:
          type:
          - string
          - 'null'
          description: Other headers for a catalogue's columns, as `option:Artikel,category:Gruppe`.
        flatten:
          oneOf:
          - $ref: '#/components/schemas/Flatten'
          - type: 'null'
        skip_unsupported:
          type:
          - boolean
          - 'null'
          description: Drop constraints that cannot be expressed, each with a warning.
        max_instances:
          type:
          - integer
          - 'null'
          description: What `*` means in a feature's cardinality.
          minimum: 1
    ExportFormat:
      type: string
      enum:
      - json
      - uvl
    Fault:
      type: object
      description: One fault, with as much of its place as is known.
      required:
      - detail
      - code
      properties:
        detail:
          type: string
          description: Names the thing at fault and, for a near miss, the likely name.
        code:
          anyOf:
          - $ref: '#/components/schemas/ProblemCode'
          - type: string
        file:
          type:
          - string
          - 'null'
          description: The import or table at fault, when it is not the model's own file.
        sheet:
          type:
          - string
          - 'null'
          description: The sheet at fault, when the file is a workbook.
        line:
          type:
          - integer
          - 'null'
          description: From 1. In a sheet it is the row. For an envelope's `source`, it counts in that text.
          minimum: 0
        column:
          type:
          - integer
          - 'null'
          description: From 1. In a table or a sheet it counts cells.
          minimum: 0
        pointer:
          type:
          - string
          - 'null'
          description: A JSON pointer to the field at fault.
    Feature:
      type: object
      description: A feature and its subtree.
      required:
      - name
      properties:
        name:
          type: string
          description: Unique, case-sensitive and never trimmed.
          minLength: 1
        groups:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/Group'
        attributes:
          oneOf:
          - $ref: '#/components/schemas/Attributes'
          - type: 'null'
          description: Numbers are added up. Other values are kept for display.
        range:
          oneOf:
          - $ref: '#/components/schemas/FeatureRange'
          - type: 'null'
        per_unit:
          oneOf:
          - $ref: '#/components/schemas/Numbers'
          - type: 'null'
          description: Added for each unit of the feature's value. It needs a `range`.
        default:
          description: '`true`, or a value of the `range`. It binds nothing.'
        cardinality:
          oneOf:
          - $ref: '#/components/schemas/Cardinality'
          - type: 'null'
        label:
          type:
          - string
          - 'null'
        description:
          type:
          - string
          - 'null'
        abstract:
          type:
          - boolean
          - 'null'
        hidden:
          type:
          - boolean
          - 'null'
      additionalProperties: false
    FeatureRange:
      type: object
      description: 'The values that a selected feature can take: `min`, and whole steps above it up to `max`.'
      required:
      - min
      - max
      properties:
        min:
          type: number
          format: double
        max:
          type: number
          format: double
        step:
          type:
          - number
          - 'null'
          format: double
          description: 1 by default.
      additionalProperties: false
    FileUpload:
      type: string
      format: binary
      description: A file of any format.
    Filter:
      type: string
      description: Which items an MMKP keeps of a set that has too many. The `flatten` field of a JSON model chooses them.
      enum:
      - spread
      - ratio
      - value
      - random
      - even
    Filters:
      oneOf:
      - $ref: '#/components/schemas/Filter'
      - type: array
        items:
          $ref: '#/components/schemas/Filter'
      description: '`spread` (default), `ratio`, `value`, `random` or `even`. A list stores one MMKP for each.'
    Flatten:
      type: object
      description: How the MMKPs are made. They matter to the cached algorithms, not to `auto`.
      properties:
        k:
          type:
          - integer
          - 'null'
          description: The most items in a set; 400 by default.
          minimum: 1
        filter:
          oneOf:
          - $ref: '#/components/schemas/Filters'
          - type: 'null'
        value:
          type:
          - string
          - 'null'
          description: The attribute that the filter takes as the value. Without it, each takes a turn.
        resources:
          type:
          - array
          - 'null'
          items:
            type: string
          description: By default all the other attributes.
        seed:
          type:
          - integer
          - 'null'
          minimum: 0
      additionalProperties: false
    FormUpload:
      type: object
      description: A model file with the files that go with it. With `base` it needs no `model`. Each query parameter may be a part too.
      properties:
        model:
          type: string
          format: binary
        attributes:
          type: string
          format: binary
          description: A table as CSV or a workbook, or JSON in the form of the `attributes` field.
        import:
          type: array
          items:
            type: string
            format: binary
          description: UVL files that the model imports, each with its path from the model's folder as its file name.
        table:
          type: array
          items:
            type: string
            format: binary
          description: 'Further sheets of a catalogue: tables of what fits, rules or adjustments.'
    Group:
      type: object
      description: How many of some features may be selected with their parent.
      required:
      - kind
      - features
      properties:
        kind:
          $ref: '#/components/schemas/GroupKind'
        features:
          type: array
          items:
            $ref: '#/components/schemas/Feature'
        min:
          type:
          - integer
          - 'null'
          description: Only for the kind `cardinality`; 0 by default.
          minimum: 0
        max:
          oneOf:
          - $ref: '#/components/schemas/Maximum'
          - type: 'null'
      additionalProperties: false
    GroupKind:
      type: string
      enum:
      - mandatory
      - optional
      - alternative
      - or
      - cardinality
    Instance:
      type: object
      description: One instance of a feature that has a cardinality.
      properties:
        selected:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Each name below the instance, once.
        instances:
          oneOf:
          - $ref: '#/components/schemas/Instances'
          - type: 'null'
          description: The same for the outermost features below it that have a cardinality.
      additionalProperties: false
    Instances:
      type: object
      additionalProperties:
        type: array
        items:
          $ref: '#/components/schemas/Instance'
    Item:
      type: object
      description: One way to configure an independent part of the model.
      required:
      - set
      - selected
      - values
      - counts
      - totals
      properties:
        set:
          type: integer
          minimum: 0
        selected:
          type: array
          items:
            type: string
        values:
          $ref: '#/components/schemas/Numbers'
          description: The value of each of those that has a range.
        counts:
          $ref: '#/components/schemas/Counts'
        totals:
          $ref: '#/components/schemas/Numbers'
    ItemPage:
      type: object
      description: Items of an MMKP, in order of set.
      required:
      - items
      - next
      properties:
        items:
          type: array
          items:
            $ref: '#/components/schemas/Item'
        next:
          type:
          - string
          - 'null'
          description: The `after` of the next page, if there is one.
    JsonModel:
      type: object
      description: A model in our JSON.
      required:
      - root
      properties:
        root:
          $ref: '#/components/schemas/Feature'
        constraints:
          type:
          - array
          - 'null'
          items:
            type: string
          description: In UVL's syntax.
        tables:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/ModelTable'
        rules:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/ModelRule'
        adjustments:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/ModelAdjustment'
        name:
          type:
          - string
          - 'null'
        units:
          oneOf:
          - $ref: '#/components/schemas/Texts'
          - type: 'null'
          description: 'By attribute, such as `{"cost": "€"}`.'
        attributes:
          oneOf:
          - $ref: '#/components/schemas/AttributesByFeature'
          - type: 'null'
          description: By feature, laid over the model's own.
        per_unit:
          oneOf:
          - $ref: '#/components/schemas/NumbersByFeature'
          - type: 'null'
          description: By feature with a range, laid over the model's own.
        key:
          type:
          - string
          - 'null'
          description: The attribute, such as `sku`, by which `attributes` and `per_unit` name features.
        unknown_rows:
          oneOf:
          - $ref: '#/components/schemas/UnknownRows'
          - type: 'null'
        unavailable:
          type:
          - array
          - 'null'
          items:
            type: string
          description: The features that cannot be selected.
        public:
          type:
          - boolean
          - 'null'
          description: Lets anyone read and query the model, with no key. All in it is then visible. It is never inherited or exported.
        max_value:
          type:
          - number
          - 'null'
          format: double
          description: The upper end of a UVL number that no constraint bounds.
        columns:
          type:
          - string
          - 'null'
          description: Other headers for a catalogue's columns, as `option:Artikel,category:Gruppe`.
        flatten:
          oneOf:
          - $ref: '#/components/schemas/Flatten'
          - type: 'null'
        skip_unsupported:
          type:
          - boolean
          - 'null'
          description: Drop constraints that cannot be expressed, each with a warning.
        max_instances:
          type:
          - integer
          - 'null'
          description: What `*` means in a feature's cardinality.
          minimum: 1
    JsonUpload:
      oneOf:
      - $ref: '#/components/schemas/JsonModel'
      - $ref: '#/components/schemas/Envelope'
      - $ref: '#/components/schemas/NewNumbers'
      description: A model in our JSON, another file's text in an envelope, or new numbers for a stored model.
    Limit:
      oneOf:
      - type: number
        format: double
      - $ref: '#/components/schemas/LimitEnds'
      description: A number is a maximum. Bounds are inclusive, and never rounded.
    LimitEnds:
      type: object
      properties:
        min:
          type:
          - number
          - 'null'
          format: double
        max:
          type:
          - number
          - 'null'
          format: double
      additionalProperties: false
    LimitSide:
      type: string
      enum:
      - max
      - min
    Limits:
      type: object
      additionalProperties:
        $ref: '#/components/schemas/Limit'
    Maximum:
      oneOf:
      - type: integer
        minimum: 0
      - type: string
        const: '*'
      description: A count, or `"*"`, which is also the default.
    MmkpSummary:
      type: object
      description: One stored MMKP.
      required:
      - filter
      - sets
      - items
      properties:
        filter:
          anyOf:
          - $ref: '#/components/schemas/Filter'
          - type: string
        sets:
          type: integer
          minimum: 0
        items:
          type: integer
          minimum: 0
    ModelAdjustment:
      type: object
      description: Amounts that are added while a condition holds.
      required:
      - when
      properties:
        name:
          type:
          - string
          - 'null'
          description: Unique. By default the text of `when`.
        when:
          type: string
          description: In UVL's syntax.
        attributes:
          oneOf:
          - $ref: '#/components/schemas/Numbers'
          - type: 'null'
        per_unit:
          oneOf:
          - $ref: '#/components/schemas/NumbersByFeature'
          - type: 'null'
          description: 'By feature: added for each unit of its value, which is 1 for a selected feature with no range.'
        owner:
          type:
          - string
          - 'null'
          description: Makes `attributes` this feature's own, while it is selected and `when` holds. No answer lists the adjustment.
      additionalProperties: false
    ModelFormat:
      type: string
      enum:
      - json
      - uvl
      - featureide
      - sxfm
      - dimacs
      - mmkp
      - csv
      - xlsx
    ModelPage:
      type: object
      description: Models, the newest first.
      required:
      - models
      - next
      properties:
        models:
          type: array
          items:
            $ref: '#/components/schemas/Summary'
        next:
          type:
          - string
          - 'null'
          description: The `after` of the next page, if there is one.
    ModelRule:
      type: object
      description: A constraint with a message.
      required:
      - rule
      properties:
        rule:
          type: string
          description: In UVL's syntax.
        message:
          type:
          - string
          - 'null'
          description: What a customer is told when the rule is broken.
      additionalProperties: false
    ModelTable:
      type: object
      description: Which children of some features go together. It has either `allowed` or `forbidden` rows.
      required:
      - columns
      properties:
        name:
          type:
          - string
          - 'null'
        message:
          type:
          - string
          - 'null'
          description: What a customer is told when the table is broken.
        columns:
          type: array
          items:
            type: string
          description: Features with children.
        allowed:
          type:
          - array
          - 'null'
          items:
            type: array
            items: {}
          description: Each cell is a child of its column (by name, else by label), a list of them, or `null` for any.
        forbidden:
          type:
          - array
          - 'null'
          items:
            type: array
            items: {}
      additionalProperties: false
    NewNumbers:
      type: object
      description: Laid over a stored model. Its `name`, `units`, `flatten` and `unavailable` hold unless they are given, and an adjustment replaces the one of its name.
      required:
      - base
      properties:
        base:
          type: string
          format: uuid
          description: The id of a stored model whose rules are kept, in place of a `root` or a `source`.
        adjustments:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/ModelAdjustment'
        name:
          type:
          - string
          - 'null'
        units:
          oneOf:
          - $ref: '#/components/schemas/Texts'
          - type: 'null'
          description: 'By attribute, such as `{"cost": "€"}`.'
        attributes:
          oneOf:
          - $ref: '#/components/schemas/AttributesByFeature'
          - type: 'null'
          description: By feature, laid over the model's own.
        per_unit:
          oneOf:
          - $ref: '#/components/schemas/NumbersByFeature'
          - type: 'null'
          description: By feature with a range, laid over the model's own.
        key:
          type:
          - string
          - 'null'
          description: The attribute, such as `sku`, by which `attributes` and `per_unit` name features.
        unknown_rows:
          oneOf:
          - $ref: '#/components/schemas/UnknownRows'
          - type: 'null'
        unavailable:
          type:
          - array
          - 'null'
          items:
            type: string
          description: The features that cannot be selected.
        public:
          type:
          - boolean
          - 'null'
          description: Lets anyone read and query the model, with no key. All in it is then visible. It is never inherited or exported.
        flatten:
          oneOf:
          - $ref: '#/components/schemas/Flatten'
          - type: 'null'
    Numbers:
      type: object
      additionalProperties:
        type: number
        format: double
    NumbersByFeature:
      type: object
      additionalProperties:
        $ref: '#/components/schemas/Numbers'
    Objective:
      oneOf:
      - type: string
      - $ref: '#/components/schemas/Numbers'
      description: 'An attribute''s name, or weights such as `{"accuracy": 100, "cost": -0.1}`.'
    Point:
      allOf:
      - $ref: '#/components/schemas/SolveAnswer'
        description: The best configuration found under it.
      - type: object
        required:
        - limit
        properties:
          limit:
            type: number
            format: double
            description: The swept maximum or minimum.
      description: A solve answer with the limit that it was solved under.
    Preview:
      type: object
      description: The answer to a solve that includes one more feature, cut down. Of equal products it may pick another.
      required:
      - feature
      - status
      - value
      - bound
      - totals
      - values
      - changes
      - dropped
      - proven
      properties:
        feature:
          type: string
          description: The feature that is included.
        status:
          $ref: '#/components/schemas/Status'
          description: As in a solve's answer. It is also `unknown` for a feature that the work or the time did not reach.
        value:
          type:
          - number
          - 'null'
          format: double
          description: The objective's value.
        bound:
          type:
          - number
          - 'null'
          format: double
          description: No product with the feature that keeps the same wishes, and is as near, is better.
        totals:
          oneOf:
          - $ref: '#/components/schemas/Numbers'
          - type: 'null'
          description: Of every numeric attribute.
        values:
          oneOf:
          - $ref: '#/components/schemas/Numbers'
          - type: 'null'
          description: Of the selected features that have a range.
        changes:
          oneOf:
          - $ref: '#/components/schemas/Changes'
            description: '`null` without `near`.'
          - type: 'null'
        dropped:
          type: array
          items:
            type: integer
            minimum: 0
          description: The places in `prefer` of the wishes not kept.
        proven:
          type: boolean
          description: Each dropped wish, the nearness and each tie-break is proven.
    PreviewAnswer:
      type: object
      description: What choosing each of some features would lead to.
      required:
      - previews
      properties:
        previews:
          type: array
          items:
            $ref: '#/components/schemas/Preview'
          description: One for each of the request's `features`, in their order.
    PreviewRequest:
      type: object
      description: A solve request, and the features to include in turn. `time_limit_ms` covers the whole call.
      required:
      - features
      properties:
        maximize:
          oneOf:
          - $ref: '#/components/schemas/Objective'
            description: Give at most one of `maximize` and `minimize`. With neither, the objective is 0; `tradeoff` needs one.
          - type: 'null'
        minimize:
          oneOf:
          - $ref: '#/components/schemas/Objective'
          - type: 'null'
        then:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/TieBreak'
          description: Up to 8 further objectives, each of which breaks the ties of those before it.
        limits:
          oneOf:
          - $ref: '#/components/schemas/Limits'
          - type: 'null'
          description: By attribute.
        include:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Features that must be selected, at least once.
        exclude:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Features that must not be selected.
        counts:
          oneOf:
          - $ref: '#/components/schemas/Quantities'
          - type: 'null'
          description: By feature.
        values:
          oneOf:
          - $ref: '#/components/schemas/Spans'
          - type: 'null'
          description: By feature that has a range. A value that the range lacks is infeasible, and no error.
        algorithm:
          oneOf:
          - $ref: '#/components/schemas/Algorithm'
            description: '`auto` by default. The others choose among the items of a stored MMKP alone.'
          - type: 'null'
        filter:
          oneOf:
          - $ref: '#/components/schemas/Filter'
            description: Which stored MMKP to use; by default the first. `portfolio` uses them all.
          - type: 'null'
        gap:
          type:
          - number
          - 'null'
          format: double
          description: '`auto` stops once it has proven this relative gap. The default is 0.001, and 0 asks for the optimum.'
          minimum: 0
        time_limit_ms:
          type:
          - integer
          - 'null'
          description: Keep improving until `gap` is proven or this much time has passed. By default at most 60,000.
          minimum: 0
        prefer:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/PropagateRequest'
          description: Up to 200 wishes, the most important first. Each is kept whole if it can be, beside those kept before it.
        near:
          oneOf:
          - $ref: '#/components/schemas/Basket'
            description: Make the fewest changes to this basket, and then move its values and counts by the fewest steps.
          - type: 'null'
        max_changes:
          type:
          - integer
          - 'null'
          description: 'With `near`: allow this many changes, and minimise neither them nor the steps. It must hold, like a limit.'
          minimum: 0
        alternatives:
          oneOf:
          - $ref: '#/components/schemas/Alternatives'
          - type: 'null'
        features:
          type: array
          items:
            type: string
          description: At most 20,000.
      additionalProperties: false
    Problem:
      allOf:
      - $ref: '#/components/schemas/Fault'
      - type: object
        required:
        - status
        - title
        properties:
          status:
            type: integer
            description: The HTTP status.
            minimum: 0
          title:
            type: string
          errors:
            type: array
            items:
              $ref: '#/components/schemas/Fault'
            description: 'Only for a refused upload: its first 100 faults, from the one that the other fields describe.'
      description: What went wrong, and where.
    ProblemCode:
      type: string
      description: The engine's codes, and those that only a service has.
      enum:
      - malformed_request
      - unauthorized
      - forbidden
      - not_found
      - method_not_allowed
      - request_timeout
      - too_large
      - invalid_model
      - void_model
      - unsupported
      - limit_exceeded
      - invalid_request
      - unknown_feature
      - unknown_attribute
      - internal
      - overloaded
      - storage_unavailable
    PropagateAnswer:
      type: object
      description: |-
        What a partial selection forces and forbids. A completion is a valid configuration that agrees with it.

        If the selection is not consistent, all but `conflict` is `null` (`None` in Rust).
      required:
      - consistent
      - conflict
      - selected
      - deselected
      - open
      - over_limit
      - ranges
      - values
      - count
      - complete
      properties:
        consistent:
          type: boolean
          description: While `complete` is false, true means only that no conflict was found.
        conflict:
          oneOf:
          - $ref: '#/components/schemas/Conflict'
            description: Why the selection is not consistent.
          - type: 'null'
        selected:
          type:
          - array
          - 'null'
          items:
            type: string
          description: In every valid completion, the request's own choices included.
        deselected:
          type:
          - array
          - 'null'
          items:
            type: string
          description: In no valid completion.
        open:
          type:
          - array
          - 'null'
          items:
            type: string
          description: All other features. While `complete` is false, some may in truth be forced or impossible.
        over_limit:
          type:
          - array
          - 'null'
          items:
            type: string
          description: 'The open features that a single minimum or maximum rules out: every completion with the feature breaks it.'
        ranges:
          oneOf:
          - $ref: '#/components/schemas/Ranges'
          - type: 'null'
          description: For each attribute, the range of its total over the completions.
        values:
          oneOf:
          - $ref: '#/components/schemas/Ranges'
          - type: 'null'
          description: For each feature with a range that can still be selected, its values over the completions that select it.
        count:
          type:
          - string
          - 'null'
          description: The number of completions, in decimal.
        complete:
          type:
          - boolean
          - 'null'
          description: |-
            Whether all of this is exact. It is on a model of at most 65,536 configurations, unless its upload could neither
            list nor compile them within its budget of work. On a larger model it can be false if the model is partly compiled,
            or if a sum in a rule or in `counts` is too large for the graph.

            False promises only this. Each feature in `selected`, `deselected` and `over_limit` belongs there, but `open` may
            have some that are in truth forced or impossible. No completion lies outside `ranges` and `values`, but their ends
            may be out of reach, and `values` may name a feature that cannot be selected. `count` is `null`.
    PropagateRequest:
      type: object
      description: 'A partial selection: the request of `propagate`, or a wish.'
      properties:
        include:
          type:
          - array
          - 'null'
          items:
            type: string
        exclude:
          type:
          - array
          - 'null'
          items:
            type: string
        counts:
          oneOf:
          - $ref: '#/components/schemas/Quantities'
          - type: 'null'
        values:
          oneOf:
          - $ref: '#/components/schemas/Spans'
          - type: 'null'
          description: By feature that has a range. A value that the range lacks is infeasible, and no error.
        limits:
          oneOf:
          - $ref: '#/components/schemas/Limits'
          - type: 'null'
          description: In `propagate` they affect `over_limit` alone.
      additionalProperties: false
    Quantities:
      type: object
      additionalProperties:
        $ref: '#/components/schemas/Quantity'
    Quantity:
      oneOf:
      - type: integer
        minimum: 0
      - $ref: '#/components/schemas/QuantityEnds'
      description: How many instances of a feature there are in all. A number is exact.
    QuantityEnds:
      type: object
      properties:
        min:
          type:
          - integer
          - 'null'
          minimum: 0
        max:
          type:
          - integer
          - 'null'
          minimum: 0
      additionalProperties: false
    Range:
      type: object
      description: No completion lies outside it. If the answer is `complete`, some completion reaches each end; otherwise none may.
      required:
      - min
      - max
      properties:
        min:
          type: number
          format: double
          description: No completion has less.
        max:
          type: number
          format: double
          description: No completion has more.
    Ranges:
      type: object
      additionalProperties:
        $ref: '#/components/schemas/Range'
    Rule:
      type: object
      description: A constraint as its author wrote it, or any other rule in words.
      required:
      - kind
      - text
      - features
      properties:
        kind:
          anyOf:
          - $ref: '#/components/schemas/RuleKind'
          - type: string
          description: Where in the model it comes from.
        text:
          type: string
          description: The rule itself.
        message:
          type:
          - string
          - 'null'
          description: What the author wants a customer to be told, if anything.
        features:
          type: array
          items:
            type: string
          description: The features that it is about.
    RuleKind:
      type: string
      description: Where in the model a [`Rule`] comes from.
      enum:
      - constraint
      - group
      - table
      - unavailable
    SolveAnswer:
      type: object
      description: |-
        The best configuration found, and what is proven about it.

        Every field is always present, and `null` (`None` in Rust) where it does not apply. `status`, `value` and `bound`
        speak of the objective, among the configurations that keep the same wishes and, where changes are minimised, are as
        near.
      required:
      - status
      - value
      - bound
      - gap
      - selected
      - values
      - counts
      - instances
      - totals
      - adjustments
      - dropped
      - changes
      - alternatives
      - proven
      - tightness
      - conflict
      - warnings
      - stats
      properties:
        status:
          $ref: '#/components/schemas/Status'
          description: |-
            `optimal`: no valid configuration of the model is better. `feasible`: valid and within the limits, and none is
            better than `bound`. `infeasible`: proven; see `conflict`. `unknown`: none found and none ruled out.
        value:
          type:
          - number
          - 'null'
          format: double
          description: The objective's value for the configuration.
        bound:
          type:
          - number
          - 'null'
          format: double
          description: Proven for the whole model, whatever the algorithm, and tightened to a multiple of the objective's finest step.
        gap:
          type:
          - number
          - 'null'
          format: double
          description: '`abs(bound - value) / max(abs(bound), abs(value))`, and 0 when both are 0.'
        selected:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Each name once, in the file's order, depth first.
        values:
          oneOf:
          - $ref: '#/components/schemas/Numbers'
          - type: 'null'
          description: The value of each selected feature that has a range.
        counts:
          oneOf:
          - $ref: '#/components/schemas/Counts'
          - type: 'null'
          description: The features selected more than once.
        instances:
          oneOf:
          - $ref: '#/components/schemas/Instances'
          - type: 'null'
          description: For each selected feature that has a cardinality, what each instance selects below it.
        totals:
          oneOf:
          - $ref: '#/components/schemas/Numbers'
          - type: 'null'
          description: Every numeric attribute.
        adjustments:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/AppliedAdjustment'
          description: The adjustments that apply, in the model's order.
        dropped:
          type: array
          items:
            type: integer
            minimum: 0
          description: The places in `prefer`, from 0, of the wishes not kept.
        changes:
          oneOf:
          - $ref: '#/components/schemas/Changes'
            description: What differs from the basket of `near`.
          - type: 'null'
        alternatives:
          type: array
          items:
            $ref: '#/components/schemas/Alternative'
          description: The next best products, the best first. There are fewer than asked for if no more exist, or if `proven` is false.
        proven:
          type: boolean
          description: |-
            Each dropped wish, the nearness and each tie-break is proven, and no alternative is missing. It is false when
            the work or the time ran out first; the configuration is still valid.
        tightness:
          type:
          - number
          - 'null'
          format: double
          description: About how many average items of the MMKP used fit within the maximum limits.
        conflict:
          oneOf:
          - $ref: '#/components/schemas/Conflict'
            description: Why the request is infeasible.
          - type: 'null'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Warning'
          description: About this request; the model's own are not repeated.
        stats:
          $ref: '#/components/schemas/Stats'
          description: How the answer came about.
    SolveRequest:
      type: object
      description: |-
        What a configuration must meet, and what makes it the best.

        It settles, in this order: what must hold, `prefer`, `near`, the objective, `then`.
      properties:
        maximize:
          oneOf:
          - $ref: '#/components/schemas/Objective'
            description: Give at most one of `maximize` and `minimize`. With neither, the objective is 0; `tradeoff` needs one.
          - type: 'null'
        minimize:
          oneOf:
          - $ref: '#/components/schemas/Objective'
          - type: 'null'
        then:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/TieBreak'
          description: Up to 8 further objectives, each of which breaks the ties of those before it.
        limits:
          oneOf:
          - $ref: '#/components/schemas/Limits'
          - type: 'null'
          description: By attribute.
        include:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Features that must be selected, at least once.
        exclude:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Features that must not be selected.
        counts:
          oneOf:
          - $ref: '#/components/schemas/Quantities'
          - type: 'null'
          description: By feature.
        values:
          oneOf:
          - $ref: '#/components/schemas/Spans'
          - type: 'null'
          description: By feature that has a range. A value that the range lacks is infeasible, and no error.
        algorithm:
          oneOf:
          - $ref: '#/components/schemas/Algorithm'
            description: '`auto` by default. The others choose among the items of a stored MMKP alone.'
          - type: 'null'
        filter:
          oneOf:
          - $ref: '#/components/schemas/Filter'
            description: Which stored MMKP to use; by default the first. `portfolio` uses them all.
          - type: 'null'
        gap:
          type:
          - number
          - 'null'
          format: double
          description: '`auto` stops once it has proven this relative gap. The default is 0.001, and 0 asks for the optimum.'
          minimum: 0
        time_limit_ms:
          type:
          - integer
          - 'null'
          description: Keep improving until `gap` is proven or this much time has passed. By default at most 60,000.
          minimum: 0
        prefer:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/PropagateRequest'
          description: Up to 200 wishes, the most important first. Each is kept whole if it can be, beside those kept before it.
        near:
          oneOf:
          - $ref: '#/components/schemas/Basket'
            description: Make the fewest changes to this basket, and then move its values and counts by the fewest steps.
          - type: 'null'
        max_changes:
          type:
          - integer
          - 'null'
          description: 'With `near`: allow this many changes, and minimise neither them nor the steps. It must hold, like a limit.'
          minimum: 0
        alternatives:
          oneOf:
          - $ref: '#/components/schemas/Alternatives'
          - type: 'null'
      additionalProperties: false
    Span:
      oneOf:
      - type: number
        format: double
      - $ref: '#/components/schemas/LimitEnds'
      description: The value of a feature that has a range, which is 0 while it is not selected. A number is exact.
    Spans:
      type: object
      additionalProperties:
        $ref: '#/components/schemas/Span'
    Stats:
      type: object
      description: How the answer came about. It may differ between runs.
      required:
      - algorithm
      - winner
      - filter
      - elapsed_ms
      - steps
      - stopped_by
      properties:
        algorithm:
          anyOf:
          - $ref: '#/components/schemas/Algorithm'
          - type: string
          description: As requested.
        winner:
          anyOf:
          - $ref: '#/components/schemas/Algorithm'
            description: 'The cached algorithm that gave the configuration: under `portfolio`, the one that won.'
          - type: 'null'
          - type: string
        filter:
          anyOf:
          - $ref: '#/components/schemas/Filter'
            description: The MMKP that it ran on.
          - type: 'null'
          - type: string
        elapsed_ms:
          type: number
          format: double
          description: The time that the call took, in milliseconds.
        steps:
          type: integer
          description: The work done, in units of a few nanoseconds.
          minimum: 0
        stopped_by:
          anyOf:
          - $ref: '#/components/schemas/StoppedBy'
          - type: string
          description: Why the search ended.
    Status:
      type: string
      description: What is proven about a [`SolveAnswer`].
      enum:
      - optimal
      - feasible
      - infeasible
      - unknown
    StoppedBy:
      type: string
      description: Why a search ended.
      enum:
      - gap
      - exhausted
      - steps
      - time
    Summary:
      type: object
      description: A stored model, as it was at upload.
      required:
      - id
      - name
      - format
      - created_at
      - public
      - features
      - constraints
      - attributes
      - units
      - mmkps
      - partly_compiled
      - warnings
      properties:
        id:
          type: string
          format: uuid
        name:
          type:
          - string
          - 'null'
          description: Names may repeat.
        format:
          anyOf:
          - $ref: '#/components/schemas/ModelFormat'
          - type: string
          description: What was uploaded. With a base, it is the base's.
        base:
          type:
          - string
          - 'null'
          format: uuid
          description: The model that new numbers were laid over, if any. It may since have been deleted.
        created_at:
          type: string
          format: date-time
        public:
          type: boolean
          description: Callers with no key may read and query it.
        features:
          type: integer
          minimum: 0
        constraints:
          type: integer
          description: Rules with a message are among them.
          minimum: 0
        catalogue:
          $ref: '#/components/schemas/CatalogueSummary'
          description: Absent if the first release stored the model.
        attributes:
          type: array
          items:
            type: string
          description: The numeric attributes, in alphabetical order.
        units:
          $ref: '#/components/schemas/Texts'
        mmkps:
          type: array
          items:
            $ref: '#/components/schemas/MmkpSummary'
        partly_compiled:
          type: boolean
          description: Some constraints were too entangled to compile. Solves then take longer, and `propagate` is not `complete`.
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Warning'
    Texts:
      type: object
      additionalProperties:
        type: string
    TieBreak:
      type: object
      description: A further objective. Give exactly one of the two.
      properties:
        maximize:
          oneOf:
          - $ref: '#/components/schemas/Objective'
          - type: 'null'
        minimize:
          oneOf:
          - $ref: '#/components/schemas/Objective'
          - type: 'null'
      additionalProperties: false
    TradeoffAnswer:
      type: object
      description: The points are in order of the swept attribute's total, and none is dominated by another.
      required:
      - points
      - conflict
      - warnings
      properties:
        points:
          type: array
          items:
            $ref: '#/components/schemas/Point'
          description: The configurations found.
        conflict:
          oneOf:
          - $ref: '#/components/schemas/Conflict'
            description: Why there is no point, if that is proven.
          - type: 'null'
        warnings:
          type: array
          items:
            $ref: '#/components/schemas/Warning'
          description: '`no_point` if none was found and none ruled out.'
    TradeoffRequest:
      type: object
      description: A solve request, and the limit to sweep. `time_limit_ms` covers the whole call.
      required:
      - vary
      properties:
        maximize:
          oneOf:
          - $ref: '#/components/schemas/Objective'
            description: Give at most one of `maximize` and `minimize`. With neither, the objective is 0; `tradeoff` needs one.
          - type: 'null'
        minimize:
          oneOf:
          - $ref: '#/components/schemas/Objective'
          - type: 'null'
        then:
          type:
          - array
          - 'null'
          items:
            $ref: '#/components/schemas/TieBreak'
          description: Up to 8 further objectives, each of which breaks the ties of those before it.
        limits:
          oneOf:
          - $ref: '#/components/schemas/Limits'
          - type: 'null'
          description: By attribute.
        include:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Features that must be selected, at least once.
        exclude:
          type:
          - array
          - 'null'
          items:
            type: string
          description: Features that must not be selected.
        counts:
          oneOf:
          - $ref: '#/components/schemas/Quantities'
          - type: 'null'
          description: By feature.
        values:
          oneOf:
          - $ref: '#/components/schemas/Spans'
          - type: 'null'
          description: By feature that has a range. A value that the range lacks is infeasible, and no error.
        algorithm:
          oneOf:
          - $ref: '#/components/schemas/Algorithm'
            description: '`auto` by default. The others choose among the items of a stored MMKP alone.'
          - type: 'null'
        filter:
          oneOf:
          - $ref: '#/components/schemas/Filter'
            description: Which stored MMKP to use; by default the first. `portfolio` uses them all.
          - type: 'null'
        gap:
          type:
          - number
          - 'null'
          format: double
          description: '`auto` stops once it has proven this relative gap. The default is 0.001, and 0 asks for the optimum.'
          minimum: 0
        time_limit_ms:
          type:
          - integer
          - 'null'
          description: Keep improving until `gap` is proven or this much time has passed. By default at most 60,000.
          minimum: 0
        vary:
          $ref: '#/components/schemas/Vary'
        points:
          type:
          - integer
          - 'null'
          description: 'At most this many answers: 20 by default, and by default at most 200.'
          minimum: 2
      additionalProperties: false
    UnknownRows:
      type: string
      enum:
      - refuse
      - skip
    ValidateAnswer:
      type: object
      description: The verdict on a selection.
      required:
      - valid
      - violations
      - totals
      - adjustments
      properties:
        valid:
          type: boolean
          description: Whether there is no violation.
        violations:
          type: array
          items:
            $ref: '#/components/schemas/Violation'
          description: Each rule or limit that the selection breaks.
        totals:
          $ref: '#/components/schemas/Numbers'
          description: Every numeric attribute, whether or not the selection is valid.
        adjustments:
          type: array
          items:
            $ref: '#/components/schemas/AppliedAdjustment'
          description: The adjustments that apply, in the model's order.
    ValidateRequest:
      type: object
      description: A full selection, in the form of a solve answer.
      required:
      - selected
      properties:
        selected:
          type: array
          items:
            type: string
        counts:
          oneOf:
          - $ref: '#/components/schemas/Counts'
          - type: 'null'
          description: How many instances a feature has in all; 1 by default. Without `instances`, any arrangement of them will do.
        values:
          oneOf:
          - $ref: '#/components/schemas/Numbers'
          - type: 'null'
          description: The value of each selected feature that has a range. One that is left out is a violation.
        instances:
          oneOf:
          - $ref: '#/components/schemas/Instances'
          - type: 'null'
        limits:
          oneOf:
          - $ref: '#/components/schemas/Limits'
          - type: 'null'
      additionalProperties: false
    VariedSide:
      type: object
      required:
      - attribute
      properties:
        attribute:
          type: string
        limit:
          oneOf:
          - $ref: '#/components/schemas/LimitSide'
          - type: 'null'
      additionalProperties: false
    Vary:
      oneOf:
      - type: string
      - $ref: '#/components/schemas/VariedSide'
      description: An attribute whose maximum is swept, or an attribute and which of its limits.
    Violation:
      type: object
      description: One broken rule or limit.
      required:
      - message
      - features
      properties:
        message:
          type: string
          description: What is broken, in words.
        features:
          type: array
          items:
            type: string
          description: The features that it is about.
    Warning:
      type: object
      description: Something to know that did not stop the request.
      required:
      - code
      - message
      properties:
        code:
          type: string
          description: The kind of warning, in snake case.
        message:
          type: string
          description: The warning in words. The wording may change.
  securitySchemes:
    key:
      type: http
      scheme: bearer
  responses:
    Malformed:
      description: The body is not JSON, or cannot be read
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Unauthorized:
      description: A key is needed, or this one is unknown
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Forbidden:
      description: The origin is not listed, or the key may not do this
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    NotFound:
      description: There is no such model
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Timeout:
      description: The body arrived too slowly
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    TooLarge:
      description: The body is too large
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Invalid:
      description: The input was read, but is wrong or past a limit
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Internal:
      description: A fault in the service
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Unavailable:
      description: Overloaded, or the database is not available; see `Retry-After`
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
security:
- {}
- key: []
