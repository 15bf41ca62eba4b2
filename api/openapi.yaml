openapi: 3.1.0
info:
  title: splined
  version: "1"
  summary: Smooth spline surfaces and curves from meshes and scattered points.
  description: |
    Send a mesh or scattered points, get the id of a Bernstein-Bézier spline, and evaluate it at
    points or on grids. Curves work in the same way.

    - Indices are 0-based and in your own numbering, whatever was merged or dropped.
    - A body is recognised by its content, so it needs no `Content-Type`, except for raw float64.
      It may have `Content-Encoding: gzip`, and text replies are gzipped if `Accept-Encoding` allows.
    - In a JSON body, a member that is `null` counts as absent.
    - An unknown or repeated member or query parameter is a 422 that suggests the nearest known name.
    - `HEAD` works wherever `GET` does. A reply with an `ETag` is a 304 for a matching `If-None-Match`.
    - Every reply has an `X-Request-Id`: the request's, or a new one. The log has the same.
    - Large replies are streamed. If one fails midway, the connection closes short of its end.
  license: {name: MIT, identifier: MIT}
servers:
  - {url: ., description: The service that this file came from}
  - {url: "http://localhost:8080", description: A local service with default flags}
security: [{bearer: [read-only]}, {}]
tags:
  - {name: Surfaces, description: "Building, naming and removing surfaces."}
  - {name: Surface queries, description: "Values, pictures, contours and exports."}
  - {name: Curves, description: Splines in one variable.}
  - {name: Service, description: What the service offers and how it is doing.}

paths:
  /v1/surfaces:
    get:
      operationId: listSurfaces
      tags: [Surfaces]
      summary: List the surfaces, in order of id
      parameters: &paging
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/after"
      responses:
        "200":
          description: One page.
          headers: &tagged
            ETag: {$ref: "#/components/headers/ETag"}
            Cache-Control: {$ref: "#/components/headers/Cache-Control"}
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [surfaces, next]
                properties:
                  surfaces:
                    type: array
                    items: {$ref: "#/components/schemas/Surface", required: [names]}
                  next: {$ref: "#/components/schemas/Cursor"}
        "304": &unchanged {$ref: "#/components/responses/Unchanged"}
        default: &problem {$ref: "#/components/responses/Problem"}
    post:
      operationId: createSurface
      tags: [Surfaces]
      summary: Build and store a surface
      description: >
        The id depends only on the content, so sending a job again is safe and cheap. The method
        and the options may be query parameters, which override the members of a JSON job.
      security: &writes [{bearer: [read-write]}, {}]
      parameters: &surfaceOptions
        - &method {$ref: "#/components/parameters/surfaceMethod"}
        - &duplicates {$ref: "#/components/parameters/duplicates"}
        - &max_edge {$ref: "#/components/parameters/max_edge"}
        - &rescale {$ref: "#/components/parameters/rescale"}
        - &bounds {$ref: "#/components/parameters/bounds"}
        - &degree {$ref: "#/components/parameters/surfaceDegree"}
        - &max_degree {$ref: "#/components/parameters/max_degree"}
        - &preserve {$ref: "#/components/parameters/preserve"}
        - &columns {$ref: "#/components/parameters/columns"}
        - &delimiter {$ref: "#/components/parameters/delimiter"}
        - &decimal {$ref: "#/components/parameters/decimal"}
        - &value {$ref: "#/components/parameters/value"}
        - &nodata {$ref: "#/components/parameters/nodata"}
      requestBody: {$ref: "#/components/requestBodies/Surface"}
      responses: &surfaceStored
        "200": {$ref: "#/components/responses/SurfaceBuilt", description: It was there already.}
        "201": {$ref: "#/components/responses/SurfaceBuilt", description: It is new and now on disk.}
        default: *problem

  /v1/temporary/surfaces:
    post:
      operationId: holdSurface
      tags: [Surfaces]
      summary: Build a surface and keep it in memory only
      description: &holding >
        Nothing is stored or listed. The id is the usual one, and works until the memory is needed
        or the service restarts. Then it gives 404: post the job again. A job that is stored, before
        or afterwards, stays stored.
      parameters: *surfaceOptions
      requestBody: {$ref: "#/components/requestBodies/Surface"}
      responses:
        "200": {$ref: "#/components/responses/SurfaceBuilt", description: It is in memory.}
        default: *problem

  /v1/surfaces/{id}:
    parameters: &id [{$ref: "#/components/parameters/id"}]
    get:
      operationId: describeSurface
      tags: [Surfaces]
      summary: Describe a surface
      responses:
        "200":
          description: As when it was created, less what concerns the uploaded file.
          headers: *tagged
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Surface", required: [warnings]}
        "304": *unchanged
        default: *problem
    put:
      operationId: nameSurface
      tags: [Surfaces]
      summary: Build and store a surface, and point a name at it
      description: &naming >
        The path must end in a name, not an id. The name moves in one step, and whatever had it
        before stays under its id.
      security: *writes
      parameters: *surfaceOptions
      requestBody: {$ref: "#/components/requestBodies/Surface"}
      responses: *surfaceStored
    delete:
      operationId: deleteSurface
      tags: [Surfaces]
      summary: Remove a surface or a name
      description: &deleting >
        By id, it goes with all its names. By name, it stays if another name points at it. A
        temporary one is dropped from memory.
      security: *writes
      responses: &deleted
        "204": {description: Removed. Downloads under way finish.}
        default: *problem

  /v1/surfaces/{id}/points:
    parameters: *id
    get:
      operationId: evaluateSurfaceAtPoint
      tags: [Surface queries]
      summary: Evaluate a surface at one point
      parameters:
        - &x {name: x, in: query, required: true, description: The point's x., schema: {type: number}}
        - {name: "y", in: query, required: true, description: The point's y., schema: {type: number}}
        - &outputs {$ref: "#/components/parameters/surfaceOutputs"}
        - &outside {$ref: "#/components/parameters/surfaceOutside"}
        - &fill {$ref: "#/components/parameters/fill"}
        - &format {$ref: "#/components/parameters/format"}
      responses:
        "200": &surfacePoints {$ref: "#/components/responses/SurfacePoints"}
        "304": *unchanged
        default: *problem
    post:
      operationId: evaluateSurfaceAtPoints
      tags: [Surface queries]
      summary: Evaluate a surface at many points
      parameters: [*outputs, *outside, *fill, *format, *columns, *delimiter, *decimal]
      requestBody:
        required: true
        description: A point with no coordinates keeps its place and gives `null`.
        content:
          application/json:
            schema:
              oneOf:
                - type: object
                  additionalProperties: false
                  required: [points]
                  properties:
                    points: {$ref: "#/components/schemas/Sites"}
                - $ref: "#/components/schemas/Sites"
            example: {points: [[0.5, 0.5], [2, 2]]}
          text/csv: &table {schema: {$ref: "#/components/schemas/Table"}}
          application/geo+json: &geojson {schema: {$ref: "#/components/schemas/GeoJsonPoints"}}
          application/octet-stream:
            schema: {description: "Little-endian float64 x, y pairs."}
          multipart/form-data: &form {schema: {$ref: "#/components/schemas/Form"}}
      responses:
        "200": *surfacePoints
        default: *problem

  /v1/surfaces/{id}/grid:
    parameters: *id
    get:
      operationId: evaluateSurfaceOnGrid
      tags: [Surface queries]
      summary: Evaluate a surface on a grid, as numbers or a picture
      description: A picture's parameters are ignored by the other formats.
      parameters:
        - &bbox {$ref: "#/components/parameters/bbox"}
        - &nx {$ref: "#/components/parameters/nx"}
        - &ny {$ref: "#/components/parameters/ny"}
        - &registration {$ref: "#/components/parameters/registration"}
        - &window {$ref: "#/components/parameters/window"}
        - *outputs
        - *outside
        - *fill
        - &gridFormat {$ref: "#/components/parameters/gridFormat"}
        - &colormap {$ref: "#/components/parameters/colormap"}
        - &colorRange {$ref: "#/components/parameters/colorRange"}
        - &hillshade {$ref: "#/components/parameters/hillshade"}
        - &epsg {$ref: "#/components/parameters/epsg"}
      responses:
        "200": {$ref: "#/components/responses/SurfaceGrid"}
        "304": *unchanged
        default: *problem

  /v1/surfaces/{id}/contours:
    parameters: *id
    get:
      operationId: traceContours
      tags: [Surface queries]
      summary: Trace contour lines on the spline itself
      description: Give `levels` or `interval`. With neither there are about ten round levels.
      parameters:
        - name: levels
          in: query
          explode: false
          description: The values to trace.
          schema: {type: array, items: {type: number}, minItems: 1, maxItems: 10000}
        - name: interval
          in: query
          description: Traces its multiples within the data's range.
          schema: {type: number, exclusiveMinimum: 0}
        - name: format
          in: query
          description: Both give the same reply.
          schema: {type: string, enum: [geojson, json]}
      responses:
        "200":
          description: The lines, lowest level first, in the surface's coordinates.
          headers: *tagged
          content:
            application/geo+json: {schema: {$ref: "#/components/schemas/Contours"}}
        "304": *unchanged
        default: *problem

  /v1/surfaces/{id}/integral:
    parameters: *id
    get:
      operationId: integrateSurface
      tags: [Surface queries]
      summary: Give a surface's area, integral and mean
      parameters: [&json {$ref: "#/components/parameters/jsonFormat"}]
      responses:
        "200":
          description: Exact sums over the coefficients.
          headers: *tagged
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [area, integral, mean]
                properties:
                  area: {$ref: "#/components/schemas/Number", description: Of the mesh in the plane.}
                  integral: {$ref: "#/components/schemas/Number"}
                  mean: {$ref: "#/components/schemas/Number"}
        "304": *unchanged
        default: *problem

  /v1/surfaces/{id}/mesh:
    parameters: *id
    get:
      operationId: exportMesh
      tags: [Surface queries]
      summary: Export a surface's triangles
      parameters:
        - *json
        - name: refine
          in: query
          description: Cuts each triangle into four, this many times.
          schema: {type: integer, minimum: 0, default: 0}
        - name: split
          in: query
          description: Gives the method's pieces in place of the triangles.
          schema: {type: boolean, default: false}
      responses:
        "200":
          description: >
            Fit to be the `mesh` of a new job. All your vertices come first, used or not. `refine`
            and `split` leave the breaklines out.
          headers: *tagged
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [vertices, triangles]
                properties:
                  vertices: {$ref: "#/components/schemas/Sites"}
                  triangles: {$ref: "#/components/schemas/Triangles"}
                  breaklines: {$ref: "#/components/schemas/Paths"}
        "304": *unchanged
        default: *problem

  /v1/surfaces/{id}/coefficients:
    parameters: *id
    get:
      operationId: exportPatches
      tags: [Surface queries]
      summary: Export a surface's Bézier patches
      parameters:
        - *json
        - name: triangle
          in: query
          description: Only the pieces of this triangle.
          schema: {$ref: "#/components/schemas/Count"}
        - name: elevate
          in: query
          description: Raises the degree by this much, up to 64 in all.
          schema: {type: integer, minimum: 0, default: 0}
      responses:
        "200":
          description: One patch for each piece of each triangle.
          headers: *tagged
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [patches]
                properties:
                  patches: {type: array, items: {$ref: "#/components/schemas/Patch"}}
        "304": *unchanged
        default: *problem

  /v1/grid:
    post:
      operationId: buildAndEvaluateOnGrid
      tags: [Surface queries]
      summary: Build a surface, evaluate it on a grid and store nothing
      parameters: [*bbox, *nx, *ny, *registration, *window, *outputs, *outside, *fill, *gridFormat,
        *colormap, *colorRange, *hillshade, *epsg, *method, *duplicates, *max_edge, *rescale,
        *bounds, *degree, *max_degree, *preserve, *columns, *delimiter, *decimal, *value, *nodata]
      requestBody: {$ref: "#/components/requestBodies/Surface"}
      responses:
        "200": {$ref: "#/components/responses/SurfaceGrid"}
        default: *problem

  /v1/points:
    post:
      operationId: buildAndEvaluateAtPoints
      tags: [Surface queries]
      summary: Build a surface, evaluate it at points and store nothing
      parameters: [*outputs, *outside, *fill, *format, *method, *duplicates, *max_edge, *rescale,
        *bounds, *degree, *max_degree, *preserve, *columns, *delimiter, *decimal, *value, *nodata]
      requestBody:
        required: true
        description: A JSON job with a `points` member.
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [mesh, data, points]
              properties:
                method: {$ref: "#/components/schemas/SurfaceMethod"}
                mesh: {$ref: "#/components/schemas/Mesh"}
                data: {$ref: "#/components/schemas/SurfaceData"}
                options: {$ref: "#/components/schemas/SurfaceOptions"}
                points: {$ref: "#/components/schemas/Sites"}
            example:
              mesh: {vertices: [[0, 0], [1, 0], [0, 1]]}
              data: {values: [1, 2, 3]}
              points: [[0.25, 0.25]]
          multipart/form-data: *form
      responses:
        "200": *surfacePoints
        default: *problem

  /v1/curves:
    get:
      operationId: listCurves
      tags: [Curves]
      summary: List the curves, in order of id
      parameters: *paging
      responses:
        "200":
          description: One page.
          headers: *tagged
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [curves, next]
                properties:
                  curves:
                    type: array
                    items: {$ref: "#/components/schemas/Curve", required: [names]}
                  next: {$ref: "#/components/schemas/Cursor"}
        "304": *unchanged
        default: *problem
    post:
      operationId: createCurve
      tags: [Curves]
      summary: Build and store a curve
      description: As for surfaces. An option that the method cannot use is a 422.
      security: *writes
      parameters: &curveOptions
        - {name: method, in: query, schema: {$ref: "#/components/schemas/CurveMethod"}}
        - {name: degree, in: query, schema: {$ref: "#/components/schemas/CurveDegree"}}
        - {name: ends, in: query, schema: {$ref: "#/components/schemas/Ends"}}
        - {name: left, in: query, explode: false, schema: {$ref: "#/components/schemas/EndDerivative"}}
        - {name: right, in: query, explode: false, schema: {$ref: "#/components/schemas/EndDerivative"}}
        - {name: beta1, in: query, schema: {$ref: "#/components/schemas/Beta1"}}
        - {name: beta2, in: query, schema: {$ref: "#/components/schemas/Beta2"}}
        - {name: closed, in: query, schema: {$ref: "#/components/schemas/Closed"}}
        - {name: knots, in: query, explode: false, schema: {$ref: "#/components/schemas/Knots"}}
        - name: route
          in: query
          description: The table has no x, and its columns are the coordinates of a route.
          schema: {type: boolean, default: false}
        - *columns
        - *delimiter
        - *decimal
      requestBody: {$ref: "#/components/requestBodies/Curve"}
      responses: &curveStored
        "200": {$ref: "#/components/responses/CurveBuilt", description: It was there already.}
        "201": {$ref: "#/components/responses/CurveBuilt", description: It is new and now on disk.}
        default: *problem

  /v1/temporary/curves:
    post:
      operationId: holdCurve
      tags: [Curves]
      summary: Build a curve and keep it in memory only
      description: *holding
      parameters: *curveOptions
      requestBody: {$ref: "#/components/requestBodies/Curve"}
      responses:
        "200": {$ref: "#/components/responses/CurveBuilt", description: It is in memory.}
        default: *problem

  /v1/curves/{id}:
    parameters: *id
    get:
      operationId: describeCurve
      tags: [Curves]
      summary: Describe a curve
      responses:
        "200":
          description: As when it was created, less what concerns the uploaded file.
          headers: *tagged
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Curve", required: [warnings]}
        "304": *unchanged
        default: *problem
    put:
      operationId: nameCurve
      tags: [Curves]
      summary: Build and store a curve, and point a name at it
      description: *naming
      security: *writes
      parameters: *curveOptions
      requestBody: {$ref: "#/components/requestBodies/Curve"}
      responses: *curveStored
    delete:
      operationId: deleteCurve
      tags: [Curves]
      summary: Remove a curve or a name
      description: *deleting
      security: *writes
      responses: *deleted

  /v1/curves/{id}/points:
    parameters: *id
    get:
      operationId: evaluateCurveAtPoint
      tags: [Curves]
      summary: Evaluate a curve at one point
      parameters:
        - *x
        - &curveOutputs {$ref: "#/components/parameters/curveOutputs"}
        - &curveOutside {$ref: "#/components/parameters/curveOutside"}
        - *fill
        - *format
      responses:
        "200": &curvePoints {$ref: "#/components/responses/CurvePoints"}
        "304": *unchanged
        default: *problem
    post:
      operationId: evaluateCurveAtPoints
      tags: [Curves]
      summary: Evaluate a curve at many points
      parameters: [*curveOutputs, *curveOutside, *fill, *format, *columns, *delimiter, *decimal]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
                - type: object
                  additionalProperties: false
                  required: [points]
                  properties:
                    points: {$ref: "#/components/schemas/Numbers"}
                - $ref: "#/components/schemas/Numbers"
            example: {points: [0.5, 1]}
          text/csv: *table
          application/octet-stream:
            schema: {description: Little-endian float64 numbers.}
          multipart/form-data: *form
      responses:
        "200": *curvePoints
        default: *problem

  /v1/curves/{id}/grid:
    parameters: *id
    get:
      operationId: evaluateCurveOnGrid
      tags: [Curves]
      summary: Evaluate a curve at evenly spaced points
      parameters:
        - $ref: "#/components/parameters/curveRange"
        - name: "n"
          in: query
          description: The number of points.
          schema: {type: integer, minimum: 1, default: 256}
        - *registration
        - *curveOutputs
        - *curveOutside
        - *fill
        - *format
      responses:
        "200": {$ref: "#/components/responses/CurveGrid"}
        "304": *unchanged
        default: *problem

  /v1/curves/{id}/integral:
    parameters: *id
    get:
      operationId: integrateCurve
      tags: [Curves]
      summary: Give a curve's exact integral and mean
      description: The range must lie within the domain. Reversing it changes the sign.
      parameters: [{$ref: "#/components/parameters/curveRange"}, *json]
      responses:
        "200":
          description: Vectors for vector data. The mean of an empty range is `null`.
          headers: *tagged
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [range, integral, mean]
                properties:
                  range: {$ref: "#/components/schemas/Pair"}
                  integral: {$ref: "#/components/schemas/Value"}
                  mean: {$ref: "#/components/schemas/Value"}
        "304": *unchanged
        default: *problem

  /v1/curves/{id}/coefficients:
    parameters: *id
    get:
      operationId: exportSegments
      tags: [Curves]
      summary: Export a curve as Bézier segments and as a B-spline
      parameters: [*json]
      responses:
        "200":
          description: "`tension` and `beta-spline` curves have no `knots` or `coefficients`."
          headers: *tagged
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [degree, segments]
                properties:
                  degree: {$ref: "#/components/schemas/Count"}
                  segments: {type: array, items: {$ref: "#/components/schemas/Segment"}}
                  knots: {$ref: "#/components/schemas/Knots"}
                  coefficients: {$ref: "#/components/schemas/Values"}
        "304": *unchanged
        default: *problem

  /v1/curves/{id}/subdivide:
    parameters: *id
    post:
      operationId: subdivideCurve
      tags: [Curves]
      summary: Subdivide the control polygon of a Bézier curve or a Beta-spline
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                at:
                  description: The share of each segment at which a step cuts it.
                  type: number
                  exclusiveMinimum: 0
                  exclusiveMaximum: 1
                  default: 0.5
                steps: {type: integer, minimum: 0, maximum: 24, default: 1}
            example: {at: 0.5, steps: 2}
      responses:
        "200":
          description: A part's polygon is one of the matrices times its parent's polygon.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [left_matrix, right_matrix, in_convex_hull, polygons]
                properties:
                  left_matrix: {$ref: "#/components/schemas/Matrix"}
                  right_matrix: {$ref: "#/components/schemas/Matrix"}
                  in_convex_hull:
                    description: Neither matrix has a negative entry.
                    type: boolean
                  polygons:
                    description: 2^steps for each segment, in order along the curve.
                    type: array
                    items: {$ref: "#/components/schemas/Values"}
        default: *problem

  /v1/basis:
    post:
      operationId: evaluateBasis
      tags: [Curves]
      summary: Evaluate all the B-splines of a knot vector
      description: They are defined from the first knot to the last, both included, and are 0 beyond.
      parameters: [*format]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [knots, degree, points]
              properties:
                knots: {$ref: "#/components/schemas/Knots"}
                degree: {type: integer, minimum: 0, maximum: 64}
                points: {$ref: "#/components/schemas/Numbers"}
                derivative: {description: Its order., type: integer, minimum: 0, default: 0}
            example: {knots: [0, 0, 0, 1, 2, 2, 2], degree: 2, points: [0.5, 2]}
      responses:
        "200":
          description: For each point, a row of knots − degree − 1 numbers.
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [basis]
                properties:
                  basis: {$ref: "#/components/schemas/Values"}
            text/csv: &csv {schema: {$ref: "#/components/schemas/Csv"}}
            application/x-ndjson: &ndjson {schema: {$ref: "#/components/schemas/Ndjson"}}
            application/octet-stream: &raw {schema: {$ref: "#/components/schemas/Raw"}}
            application/x-npy: &npy {schema: {$ref: "#/components/schemas/Npy"}}
        default: *problem

  /v1/methods:
    get:
      operationId: listMethods
      tags: [Service]
      summary: List the methods for surfaces and for curves
      responses:
        "200":
          description: What each method takes and promises.
          headers: *tagged
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [methods, curve_methods]
                properties:
                  methods: {type: array, items: {$ref: "#/components/schemas/SurfaceMethodFacts"}}
                  curve_methods: {type: array, items: {$ref: "#/components/schemas/CurveMethodFacts"}}
        "304": *unchanged
        default: *problem

  /healthz:
    get:
      operationId: checkHealth
      tags: [Service]
      summary: Check that the process answers
      security: []
      responses:
        "200":
          description: It does.
          headers: &uncached
            Cache-Control: {$ref: "#/components/headers/Cache-Control"}
          content:
            application/json: {schema: {const: {status: ok}}}
        default: *problem

  /readyz:
    get:
      operationId: checkReadiness
      tags: [Service]
      summary: Check that the service takes requests
      description: It is a 503 during shutdown and past `--max-connections`.
      security: []
      responses:
        "200":
          description: It does.
          headers: *uncached
          content:
            application/json: {schema: {const: {status: ready}}}
        default: *problem

  /metrics:
    get:
      operationId: getMetrics
      tags: [Service]
      summary: Give the metrics
      responses:
        "200":
          description: Prometheus's text format, version 0.0.4.
          headers: *uncached
          content:
            text/plain: {}
        default: *problem

  /openapi.yaml:
    get:
      operationId: getDescription
      tags: [Service]
      summary: Give this description
      security: []
      responses:
        "200":
          description: OpenAPI 3.1.
          headers: *tagged
          content:
            application/yaml: {}
        "304": *unchanged
        default: *problem

  /:
    get:
      operationId: getPlayground
      tags: [Service]
      summary: Open the playground
      security: []
      responses:
        "200":
          description: A page that uses only this API.
          headers: *tagged
          content:
            text/html: {}
        "304": *unchanged
        default: *problem

  /assets/{file}:
    get:
      operationId: getAsset
      tags: [Service]
      summary: Give one of the playground's files
      security: []
      parameters:
        - name: file
          in: path
          required: true
          description: The names may change with any release.
          schema: {type: string}
      responses:
        "200":
          description: A script, a style sheet, an icon or an example.
          headers: *tagged
          content:
            "*/*": {}
        "304": *unchanged
        default: *problem

components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: >
        Needed only if the service was started with `--token-file`. A `read-only` token may do
        whatever changes nothing that is stored; a `read-write` token may do everything.

  parameters:
    id:
      name: id
      in: path
      required: true
      description: >
        An id, or a name: up to 128 ASCII letters, digits, `.`, `_` and `-` that do not start with
        `.` and are not 32 hexadecimal digits.
      schema: {type: string, pattern: "^[A-Za-z0-9_-][A-Za-z0-9._-]{0,127}$"}
    limit:
      name: limit
      in: query
      description: The size of a page.
      schema: {type: integer, minimum: 1, maximum: 1000, default: 100}
    after:
      name: after
      in: query
      description: The `next` of the page before.
      schema: {$ref: "#/components/schemas/Id"}

    # A job's members as parameters. Their schemas describe them.
    surfaceMethod: {name: method, in: query, schema: {$ref: "#/components/schemas/SurfaceMethod"}}
    duplicates: {name: duplicates, in: query, schema: {$ref: "#/components/schemas/Duplicates"}}
    max_edge: {name: max_edge, in: query, schema: {$ref: "#/components/schemas/MaxEdge"}}
    rescale: {name: rescale, in: query, schema: {$ref: "#/components/schemas/Rescale"}}
    bounds: {name: bounds, in: query, explode: false, schema: {$ref: "#/components/schemas/Bounds"}}
    surfaceDegree: {name: degree, in: query, schema: {$ref: "#/components/schemas/SurfaceDegree"}}
    max_degree: {name: max_degree, in: query, schema: {$ref: "#/components/schemas/MaxDegree"}}
    preserve: {name: preserve, in: query, schema: {$ref: "#/components/schemas/Preserve"}}

    columns:
      name: columns
      in: query
      explode: false
      description: >
        The columns to use, by name in any letter case or by position from 0. The default is those
        with the usual names (x, lon, easting…), else the first numeric ones.
      schema: {type: array, items: {type: string}}
      example: [lon, lat, depth]
    delimiter:
      name: delimiter
      in: query
      description: What separates a table's cells, when the guess is wrong.
      schema: {type: string, enum: [comma, semicolon, tab, space, pipe]}
    decimal:
      name: decimal
      in: query
      description: The sign that starts a table's decimals, when the file does not show it.
      schema: {type: string, enum: [point, comma]}
    value:
      name: value
      in: query
      description: The column, GeoJSON property or Gmsh view that holds the values.
      schema: {type: string}
    nodata:
      name: nodata
      in: query
      description: A value that means "missing", such as -9999.
      schema: {type: number}

    surfaceOutputs:
      name: outputs
      in: query
      explode: false
      description: The value, its partial derivatives, or the index of the triangle.
      schema:
        type: array
        uniqueItems: true
        items: {type: string, enum: [value, dx, dy, dxx, dxy, dyy, triangle]}
        default: [value]
    surfaceOutside:
      name: outside
      in: query
      description: >
        What a point outside the mesh gives: nothing, the result at the closest boundary point, or
        that point's tangent plane. A point within rounding error of the boundary is inside.
      schema: {type: string, enum: ["null", nearest, linear], default: "null"}
    curveOutputs:
      name: outputs
      in: query
      explode: false
      description: >
        The value, its derivatives, or the curvature, which is signed for a graph or a plane curve.
        Where the data are vectors, so is each but the curvature.
      schema:
        type: array
        uniqueItems: true
        items: {type: string, enum: [value, d1, d2, d3, curvature]}
        default: [value]
    curveOutside:
      name: outside
      in: query
      description: >
        What a point outside the domain gives: nothing, the end polynomial, or the domain repeated.
      schema: {type: string, enum: ["null", extend, wrap], default: "null"}
    fill:
      name: fill
      in: query
      description: A number to give outside instead of null, for every output but `triangle`.
      schema: {type: number}
    format:
      name: format
      in: query
      description: &choosing The reply's format. Without it `Accept` chooses, and JSON is the default.
      schema: {type: string, enum: [json, csv, ndjson, f64, f32, npy]}
    jsonFormat:
      name: format
      in: query
      description: This route has only one.
      schema: {type: string, enum: [json]}
    gridFormat:
      name: format
      in: query
      description: *choosing
      schema: {type: string, enum: [json, csv, ndjson, f64, f32, npy, png, geotiff]}

    bbox:
      name: bbox
      in: query
      explode: false
      description: The default is the surface's. A side of zero length gives a profile.
      schema: {$ref: "#/components/schemas/Bbox"}
    nx:
      name: nx
      in: query
      description: The columns. If absent, cells are square; with no `ny` either, the longer side has 256.
      schema: {type: integer, minimum: 1}
    ny:
      name: ny
      in: query
      description: The rows, with a default like that of `nx`.
      schema: {type: integer, minimum: 1}
    registration:
      name: registration
      in: query
      description: >
        With `node` the first and last samples lie on the ends of the extent. With `cell` the
        samples are the centres of cells that tile it.
      schema: {type: string, enum: [node, cell], default: node}
    window:
      name: window
      in: query
      explode: false
      description: >
        `column,row,columns,rows`: only that part, with exactly the whole grid's values. Row 0 is
        at `ymin`.
      schema: {type: array, items: {$ref: "#/components/schemas/Count"}, minItems: 4, maxItems: 4}
    curveRange:
      name: range
      in: query
      explode: false
      description: "`start,end`. An end that is left empty is the domain's."
      schema: {$ref: "#/components/schemas/Pair"}
    colormap:
      name: colormap
      in: query
      description: For `png`.
      schema: {type: string, enum: [viridis, magma, cividis, coolwarm, turbo, gray], default: viridis}
    colorRange:
      name: range
      in: query
      explode: false
      description: >
        For `png`: `low,high`, the values at the ends of the colour map. An empty end comes from
        the whole surface, so tiles match.
      schema: {$ref: "#/components/schemas/Pair"}
    hillshade:
      name: hillshade
      in: query
      description: "For `png`: lights the surface from the north-west. A number multiplies the relief."
      schema: {type: [boolean, number], default: false}
    epsg:
      name: epsg
      in: query
      description: "For `geotiff`: the system that x and y are in. It labels them and transforms nothing."
      schema: {type: integer, minimum: 1024, maximum: 32766}

  requestBodies:
    Surface:
      required: true
      description: A JSON job, a table of x, y and value, GeoJSON points or a mesh file.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/SurfaceJob"}
          example:
            mesh: {vertices: [[0, 0], [1, 0], [0, 1], [1, 1]], triangles: [[0, 1, 3], [0, 3, 2]]}
            data: {values: [0, 1, 1, 3], gradients: [[1, 1], [1, 2], [2, 1], [2, 2]]}
        text/csv:
          schema: {$ref: "#/components/schemas/Table"}
          example: "lon,lat,depth\n9.5,54.1,2.25\n9.6,54.1,3\n9.5,54.2,1.5\n"
        application/geo+json: *geojson
        text/plain:
          schema:
            description: Gmsh 2.2 or 4.1 in ASCII, or OBJ. The values are node data, else z.
            type: string
          example: "v 0 0 1\nv 2 0 3\nv 2 1 6\nv 0 1 4\nf 1 2 3 4\n"
        multipart/form-data: *form
    Curve:
      required: true
      description: A JSON job, or a table of x and one or more y.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/CurveJob"}
          example: {data: {x: [0, 1, 2], "y": [0, 3, 0]}, options: {ends: natural}}
        text/csv:
          schema: {$ref: "#/components/schemas/Table"}
          example: "time,charge\n0,20\n10,80\n20,100\n"
        multipart/form-data: *form

  headers:
    ETag:
      description: On a GET. It changes when a name is moved and with a release, and is weak under gzip.
      schema: {type: string}
    Cache-Control:
      description: "`no-cache` where the URL's reply may change, as under a name; `no-store` for probes."
      schema: {type: string, enum: [no-cache, no-store]}
    Location:
      description: The path, by id.
      required: true
      schema: {type: string, pattern: "^/v1/(surfaces|curves)/[0-9a-f]{32}$"}
    Content-Disposition:
      description: A file name with the format's ending.
      required: true
      schema: {type: string}
    Splined-Columns:
      description: The columns of the upload that were used, each percent-encoded, separated by commas.
      schema: {type: string}
    Splined-Warnings:
      description: Each warning's code and count, as in `duplicate_points=2,missing_values=1`.
      schema: {type: string, pattern: "^[a-z_]+=[0-9]+(,[a-z_]+=[0-9]+)*$"}
    Splined-Shape:
      description: The array's shape as `npy` would give it, separated by commas.
      required: true
      schema: {type: string, pattern: "^[0-9]+(,[0-9]+)*$"}
    Splined-Bbox:
      description: "What was sent: `xmin,ymin,xmax,ymax`, or `start,end` for a curve."
      required: true
      schema: {type: string}

  responses:
    Unchanged:
      description: "`If-None-Match` has the current tag. Nothing was evaluated."
      headers: *tagged
    Problem:
      description: |
        An error, as in RFC 9457. A refused job stores nothing.

        | Status | Means | Common codes |
        |---|---|---|
        | 400 | the request cannot be read | `invalid_json`, `invalid_row`, `empty_body`, `bad_url` |
        | 401 | no token, or an unknown one | |
        | 403 | a read-only token, or a foreign `Origin` | |
        | 404 | no such route, surface or curve, also in `mesh.from` | `unknown_route`, `not_found` |
        | 405 | wrong HTTP method | `method_not_allowed` |
        | 413 | past a limit; `detail` names its flag | `body_too_large`, `too_many_vertices`, `too_many_points`, `too_many_cells`, `degree_too_high`, `memory_limit` |
        | 415 | a `Content-Encoding` other than gzip | |
        | 422 | readable but unusable | `unknown_parameter`, `invalid_parameter`, `unknown_member`, `length_mismatch`, `collinear_points` |
        | 500 | the database failed | `storage_failed` |
        | 503 | busy or shutting down; try again | `too_many_jobs`, `memory_busy`, `out_of_memory` |
        | 507 | the disk is full; reading still works | `disk_full` |
      headers:
        WWW-Authenticate: {description: When a token is missing or will not do., schema: {type: string}}
        Allow: {description: "With 405: the methods that the path takes.", schema: {type: string}}
        Retry-After: {description: "With 503: the seconds to wait.", schema: {type: string}}
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    SurfaceBuilt:
      description: The surface's description.
      headers: &located
        Location: {$ref: "#/components/headers/Location"}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Surface", required: [warnings]}
    CurveBuilt:
      description: The curve's description.
      headers: *located
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Curve", required: [warnings]}
    SurfacePoints:
      description: The outputs, in the order of the points.
      headers: &noted
        ETag: {$ref: "#/components/headers/ETag"}
        Cache-Control: {$ref: "#/components/headers/Cache-Control"}
        Splined-Columns: {$ref: "#/components/headers/Splined-Columns"}
        Splined-Warnings: {$ref: "#/components/headers/Splined-Warnings"}
      content:
        application/json:
          schema:
            type: object
            additionalProperties: false
            minProperties: 1
            properties:
              value: {$ref: "#/components/schemas/Numbers"}
              dx: {$ref: "#/components/schemas/Numbers"}
              dy: {$ref: "#/components/schemas/Numbers"}
              dxx: {$ref: "#/components/schemas/Numbers"}
              dxy: {$ref: "#/components/schemas/Numbers"}
              dyy: {$ref: "#/components/schemas/Numbers"}
              triangle: {$ref: "#/components/schemas/Numbers"}
              columns: {$ref: "#/components/schemas/Columns"}
              warnings: {$ref: "#/components/schemas/Warnings"}
        text/csv: *csv
        application/x-ndjson: *ndjson
        application/octet-stream: *raw
        application/x-npy: *npy
    SurfaceGrid:
      description: Except in the two pictures, x runs fastest and y ascends.
      headers:
        ETag: {$ref: "#/components/headers/ETag"}
        Cache-Control: {$ref: "#/components/headers/Cache-Control"}
        Content-Disposition: {$ref: "#/components/headers/Content-Disposition"}
        Splined-Columns: {$ref: "#/components/headers/Splined-Columns"}
        Splined-Warnings: {$ref: "#/components/headers/Splined-Warnings"}
        Splined-Shape: {$ref: "#/components/headers/Splined-Shape"}
        Splined-Bbox: {$ref: "#/components/headers/Splined-Bbox"}
        Splined-Range: {description: "With `png`: the `range` that was used.", schema: {type: string}}
      content:
        application/json:
          schema:
            description: "`value[j][i]` is at `x[i]`, `y[j]`, and so for each output."
            type: object
            additionalProperties: false
            required: [x, "y"]
            properties:
              x: {$ref: "#/components/schemas/Numbers"}
              "y": {$ref: "#/components/schemas/Numbers"}
              value: {$ref: "#/components/schemas/Matrix"}
              dx: {$ref: "#/components/schemas/Matrix"}
              dy: {$ref: "#/components/schemas/Matrix"}
              dxx: {$ref: "#/components/schemas/Matrix"}
              dxy: {$ref: "#/components/schemas/Matrix"}
              dyy: {$ref: "#/components/schemas/Matrix"}
              triangle: {$ref: "#/components/schemas/Matrix"}
              columns: {$ref: "#/components/schemas/Columns"}
              warnings: {$ref: "#/components/schemas/Warnings"}
        text/csv: *csv
        application/x-ndjson: *ndjson
        application/octet-stream: *raw
        application/x-npy: *npy
        image/png:
          schema: {description: "One output in colour, north up, transparent outside."}
        image/tiff:
          schema: {description: "GeoTIFF: a float32 band for each output, north up, NaN as no-data."}
    CurvePoints:
      description: The outputs, in the order of the points.
      headers: *noted
      content: &curveResults
        application/json:
          schema:
            type: object
            additionalProperties: false
            minProperties: 1
            properties:
              x: {$ref: "#/components/schemas/Numbers", description: Only for a grid.}
              value: {$ref: "#/components/schemas/Values"}
              d1: {$ref: "#/components/schemas/Values"}
              d2: {$ref: "#/components/schemas/Values"}
              d3: {$ref: "#/components/schemas/Values"}
              curvature: {$ref: "#/components/schemas/Numbers"}
              columns: {$ref: "#/components/schemas/Columns"}
              warnings: {$ref: "#/components/schemas/Warnings"}
        text/csv: *csv
        application/x-ndjson: *ndjson
        application/octet-stream: *raw
        application/x-npy: *npy
    CurveGrid:
      description: The outputs, with x ascending.
      headers:
        ETag: {$ref: "#/components/headers/ETag"}
        Cache-Control: {$ref: "#/components/headers/Cache-Control"}
        Content-Disposition: {$ref: "#/components/headers/Content-Disposition"}
        Splined-Shape: {$ref: "#/components/headers/Splined-Shape"}
        Splined-Bbox: {$ref: "#/components/headers/Splined-Bbox"}
      content: *curveResults

  schemas:
    # Numbers and arrays
    Count: {type: integer, minimum: 0}
    Number: {type: [number, "null"], description: "`null` is missing, outside or beyond float64."}
    Numbers: {type: array, items: {$ref: "#/components/schemas/Number"}}
    Pair: {$ref: "#/components/schemas/Numbers", minItems: 2, maxItems: 2}
    Matrix: {type: array, items: {$ref: "#/components/schemas/Numbers"}}
    Value:
      description: A number or a vector.
      type: [number, array, "null"]
      items: {$ref: "#/components/schemas/Number"}
    Values: {type: array, items: {$ref: "#/components/schemas/Value"}}
    Sites:
      description: "`[x, y]` each."
      type: array
      items: {anyOf: [{$ref: "#/components/schemas/Pair"}, {type: "null"}]}
    Bbox:
      description: "`xmin, ymin, xmax, ymax`."
      type: array
      items: {type: number}
      minItems: 4
      maxItems: 4
    Indices: {type: array, items: {$ref: "#/components/schemas/Count"}}
    Triangles:
      type: array
      items: {$ref: "#/components/schemas/Indices", minItems: 3, maxItems: 3}
    Paths:
      description: Lists of vertex indices. A single one may be a flat array.
      anyOf:
        - {type: array, items: {$ref: "#/components/schemas/Indices"}}
        - $ref: "#/components/schemas/Indices"

    # Files
    Table:
      description: >
        Delimited text as people save it: commas, semicolons, tabs or spaces, decimal commas,
        quotes, comments, a header or none, and empty or `NA` cells; UTF-8, UTF-16 or Windows-1252.
      type: string
    GeoJsonPoints:
      description: >
        Points and MultiPoints, bare or in features. A surface's value is the property that `value`
        names, else z, else the only numeric property.
      type: object
      required: [type]
    Form:
      description: >
        One file in any of the other forms. Other fields may be the method, the options and the
        parameters for reading it; those that shape the reply go in the URL.
      type: object
      properties:
        file: {contentMediaType: application/octet-stream}
      additionalProperties: {type: string}
    Csv:
      description: A header, then the coordinates and outputs of a point on each line; empty outside.
      type: string
    Ndjson:
      description: An object on each line, with the coordinates and outputs of a point.
      type: string
    Raw:
      description: >
        Little-endian float64, or float32 with `format=f32`, the outputs of each point together;
        NaN outside.
    Npy:
      description: >
        NumPy float64 of shape (n) or (ny, nx), with a last axis if a point has several numbers;
        NaN outside.

    # Surface jobs
    SurfaceJob:
      type: object
      additionalProperties: false
      required: [mesh, data]
      properties:
        method: {$ref: "#/components/schemas/SurfaceMethod"}
        mesh: {$ref: "#/components/schemas/Mesh"}
        data: {$ref: "#/components/schemas/SurfaceData"}
        options: {$ref: "#/components/schemas/SurfaceOptions"}
    SurfaceMethod:
      description: "`/v1/methods` gives each one's degree, smoothness and order."
      type: string
      enum: [linear, powell-sabin, powell-sabin-12, clough-tocher, argyris, wang, tension]
      default: clough-tocher
    Mesh:
      type: object
      additionalProperties: false
      oneOf: [{required: [vertices]}, {required: [from]}]
      properties:
        vertices: {$ref: "#/components/schemas/Sites"}
        triangles:
          $ref: "#/components/schemas/Triangles"
          description: In either winding; holes and separate parts are fine. If absent, Delaunay.
        index_base: {description: For the indices in this job., type: integer, enum: [0, 1], default: 0}
        breaklines:
          $ref: "#/components/schemas/Paths"
          description: Paths that become edges. Slopes are not estimated across them.
        boundary: {$ref: "#/components/schemas/Paths", description: "For Delaunay: one outer ring."}
        holes: {$ref: "#/components/schemas/Paths", description: "For Delaunay: rings to cut out."}
        from:
          description: Instead of the rest, the id or name of a surface whose mesh is copied.
          type: string
    SurfaceData:
      description: Absent derivatives are estimated. Those that the method cannot use give a warning.
      type: object
      additionalProperties: false
      required: [values]
      properties:
        values: {$ref: "#/components/schemas/Numbers", description: One for each vertex.}
        gradients: {$ref: "#/components/schemas/Sites", description: "`[dx, dy]` for each vertex."}
        hessians:
          description: "`[dxx, dxy, dyy]` for each vertex."
          type: array
          items: {$ref: "#/components/schemas/Value", type: [array, "null"], minItems: 3, maxItems: 3}
        edges:
          description: For any edges. n is the unit vector from a to b, turned 90° anticlockwise.
          type: object
          additionalProperties: false
          required: [pairs]
          properties:
            pairs:
              description: The vertices `[a, b]` of each edge.
              type: array
              items: {$ref: "#/components/schemas/Indices", minItems: 2, maxItems: 2}
            dn:
              description: The derivative along n at the midpoint.
              type: array
              items: {type: number}
            dnn:
              description: The second derivative along n at 1/3 and 2/3 of the way from a to b.
              type: array
              items: {type: array, items: {type: number}, minItems: 2, maxItems: 2}
    SurfaceOptions:
      type: object
      additionalProperties: false
      properties:
        duplicates: {$ref: "#/components/schemas/Duplicates"}
        max_edge: {$ref: "#/components/schemas/MaxEdge"}
        rescale: {$ref: "#/components/schemas/Rescale"}
        bounds: {$ref: "#/components/schemas/Bounds"}
        degree: {$ref: "#/components/schemas/SurfaceDegree"}
        max_degree: {$ref: "#/components/schemas/MaxDegree"}
        preserve: {$ref: "#/components/schemas/Preserve"}
    Duplicates:
      description: What several sites at one place give.
      type: string
      enum: [mean, first, last, min, max, error]
      default: mean
    MaxEdge:
      description: Drops Delaunay triangles that have a longer edge.
      type: number
      exclusiveMinimum: 0
    Rescale:
      description: Triangulates and fits in the unit square, for axes in different units.
      type: boolean
      default: false
    Bounds:
      $ref: "#/components/schemas/Pair"
      description: >
        `low, high`: the whole surface stays within them. Either may be `null`, or empty in a URL.
        `/v1/methods` says which methods take them.
    SurfaceDegree:
      description: For `tension`. The higher it is, the closer the surface is to the linear one.
      oneOf: [{type: integer, minimum: 3, maximum: 64}, {const: auto}]
      default: auto
    MaxDegree:
      description: The highest degree that `auto` may choose.
      type: integer
      minimum: 3
      maximum: 64
      default: 20
    Preserve:
      description: The shape that `auto` keeps along the edges.
      type: string
      enum: [monotonicity, convexity, both]
      default: monotonicity

    # Curve jobs
    CurveJob:
      type: object
      additionalProperties: false
      required: [data]
      properties:
        method: {$ref: "#/components/schemas/CurveMethod"}
        data:
          type: object
          additionalProperties: false
          oneOf: [{required: ["y"]}, {required: [coefficients]}, {required: [control_points]}]
          properties:
            x:
              $ref: "#/components/schemas/Numbers"
              description: In any order. If absent with vectors in `y`, chord length.
            "y": {$ref: "#/components/schemas/Values", description: "Numbers, or vectors of up to 32."}
            slopes: {$ref: "#/components/schemas/Values", description: For `tension`; estimated if absent.}
            knots: {$ref: "#/components/schemas/Knots"}
            coefficients: {$ref: "#/components/schemas/Values", description: For `b-spline`.}
            control_points: {$ref: "#/components/schemas/Values", description: For `bezier` and `beta-spline`.}
        options:
          type: object
          additionalProperties: false
          properties:
            degree: {$ref: "#/components/schemas/CurveDegree"}
            ends: {$ref: "#/components/schemas/Ends"}
            left: {$ref: "#/components/schemas/EndDerivative"}
            right: {$ref: "#/components/schemas/EndDerivative"}
            beta1: {$ref: "#/components/schemas/Beta1"}
            beta2: {$ref: "#/components/schemas/Beta2"}
            closed: {$ref: "#/components/schemas/Closed"}
            knots: {$ref: "#/components/schemas/Knots"}
    CurveMethod:
      description: "`/v1/methods` gives each one's data and options."
      type: string
      enum: [linear, monotone, cubic, tension, spline, b-spline, bezier, beta-spline]
      default: cubic
    CurveDegree:
      description: >
        For `tension`, 3 or more, and `auto` is the least that keeps the data's shape. For `spline`
        and `b-spline`, `auto` is what the knots imply, else 3.
      oneOf: [{type: integer, minimum: 0, maximum: 64}, {const: auto}]
      default: auto
    Ends:
      description: For `cubic`.
      type: string
      enum: [not-a-knot, natural, clamped, periodic]
      default: not-a-knot
    EndDerivative:
      description: The second (`natural`) or first (`clamped`) derivative at that end, shaped like the data.
      type: [number, array]
      items: {type: number}
      default: 0
    Beta1: {description: The bias of a `beta-spline`., type: number, exclusiveMinimum: 0, default: 1}
    Beta2: {description: The tension of a `beta-spline`., type: number, default: 0}
    Closed: {description: Makes a `beta-spline` a loop., type: boolean, default: false}
    Knots:
      description: The full knot vector, in ascending order. Knots may repeat.
      type: array
      items: {type: number}

    # Replies
    Id: {description: A digest of the job's content., type: string, pattern: "^[0-9a-f]{32}$"}
    Cursor:
      description: The `after` of the next page, or `null` on the last.
      type: [string, "null"]
    Names: {description: Only in a listing., type: array, items: {type: string}}
    Columns:
      description: The columns or properties of the upload that were used.
      type: array
      items: {type: string}
    Warnings:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [code, detail, count, indices]
        properties:
          code: {description: Stable., type: string, examples: [duplicate_points, missing_values]}
          detail: {type: string}
          count: {$ref: "#/components/schemas/Count", description: How many items it concerns.}
          indices: {$ref: "#/components/schemas/Indices", maxItems: 16, description: The first of them.}
    Problem:
      type: object
      additionalProperties: false
      required: [title, status, code, detail]
      properties:
        title: {description: The name of the status., type: string}
        status: {type: integer, minimum: 400, maximum: 599}
        code: {description: "Stable, for programs.", type: string, pattern: "^[a-z0-9_]+$"}
        detail: {description: "The cause and the cure, for people.", type: string}
        pointer: {description: The place in a JSON body., type: string, format: json-pointer}
        line: {description: The line of a file., type: integer, minimum: 1}
    Surface:
      type: object
      additionalProperties: false
      required: [id, method, degree, smoothness, vertices, triangles, bbox, value_range]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        method: {$ref: "#/components/schemas/SurfaceMethod"}
        degree: {$ref: "#/components/schemas/Count"}
        smoothness: {$ref: "#/components/schemas/Count", description: Continuous derivatives.}
        vertices: {$ref: "#/components/schemas/Count", description: Those in use.}
        triangles: {$ref: "#/components/schemas/Count", description: Those in use.}
        bbox: {$ref: "#/components/schemas/Bbox"}
        value_range: {$ref: "#/components/schemas/Pair", description: Of the data in use.}
        names: {$ref: "#/components/schemas/Names"}
        columns: {$ref: "#/components/schemas/Columns"}
        warnings: {$ref: "#/components/schemas/Warnings"}
    Curve:
      type: object
      additionalProperties: false
      required: [id, method, degree, dimension, segments, domain]
      properties:
        id: {$ref: "#/components/schemas/Id"}
        method: {$ref: "#/components/schemas/CurveMethod"}
        degree: {$ref: "#/components/schemas/Count", description: The highest in use.}
        dimension: {$ref: "#/components/schemas/Count", description: Of the vectors; 0 for numbers.}
        segments: {$ref: "#/components/schemas/Count"}
        domain: {$ref: "#/components/schemas/Pair"}
        names: {$ref: "#/components/schemas/Names"}
        columns: {$ref: "#/components/schemas/Columns"}
        warnings: {$ref: "#/components/schemas/Warnings"}
    Patch:
      type: object
      additionalProperties: false
      required: [triangle, vertices, degree, coefficients]
      properties:
        triangle: {$ref: "#/components/schemas/Count", description: The one that this is a piece of.}
        vertices: {$ref: "#/components/schemas/Matrix", minItems: 3, maxItems: 3}
        degree: {$ref: "#/components/schemas/Count"}
        coefficients:
          $ref: "#/components/schemas/Numbers"
          description: In lexicographic order (c300, c210, c201, …); the first index is the first vertex's.
    Segment:
      type: object
      additionalProperties: false
      required: [interval, degree, control_points]
      properties:
        interval: {$ref: "#/components/schemas/Pair"}
        degree: {$ref: "#/components/schemas/Count"}
        control_points: {$ref: "#/components/schemas/Values"}
    Contours:
      type: object
      additionalProperties: false
      required: [type, features]
      properties:
        type: {const: FeatureCollection}
        features:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [type, properties, geometry]
            properties:
              type: {const: Feature}
              properties:
                type: object
                additionalProperties: false
                required: [level]
                properties:
                  level: {type: number}
              geometry:
                description: >
                  Higher ground is on the left. A closed line repeats its first point, and an open
                  one ends on the boundary.
                type: object
                additionalProperties: false
                required: [type, coordinates]
                properties:
                  type: {const: LineString}
                  coordinates: {type: array, items: {$ref: "#/components/schemas/Pair"}, minItems: 2}
    SurfaceMethodFacts:
      type: object
      additionalProperties: false
      required: [name, default, degree, smoothness, order, pieces, bounds, data]
      properties:
        name: {$ref: "#/components/schemas/SurfaceMethod"}
        default: {type: boolean}
        degree: &varies {description: "`null` if it depends on the job.", type: [integer, "null"]}
        smoothness: {$ref: "#/components/schemas/Count", description: Continuous derivatives.}
        order: {$ref: "#/components/schemas/Count", description: "Of convergence, from exact data."}
        pieces: {$ref: "#/components/schemas/Count", description: For each triangle.}
        bounds: {description: Whether it takes the option., type: boolean}
        data: {type: array, items: {enum: [values, gradients, hessians, edges.dn, edges.dnn]}}
    CurveMethodFacts:
      type: object
      additionalProperties: false
      required: [name, default, summary, degree, smoothness, order, interpolates, subdivides, data, options]
      properties:
        name: {$ref: "#/components/schemas/CurveMethod"}
        default: {type: boolean}
        summary: {type: string}
        degree: *varies
        smoothness: *varies
        order: *varies
        interpolates: {description: Whether it passes through its points., type: boolean}
        subdivides: {type: boolean}
        data: {type: array, items: {type: string}}
        options: {type: array, items: {type: string}}
