openapi: 3.1.0
info:
  title: svrec
  version: "1"
  description: |
    The REST interface of the svrec fault recorder. Times are RFC 3339 in UTC.
    `x-role` is the least role that may make a call: anyone, viewer, engineer or admin.
    Every refusal has an Error as its body. Besides those listed, a call may answer 401 (no login), 403 (a lesser role,
    or a request from another origin) and 429 (too many login attempts; see Retry-After).
    A request with an X-Requested-With header gets no WWW-Authenticate, so a browser shows no login box of its own.
  license: {name: Apache-2.0, identifier: Apache-2.0}
security: [{session: []}, {basic: []}]
paths:
  /healthz:
    get:
      summary: Whether every configured part has started
      x-role: anyone
      security: []
      responses:
        "200": {description: "It has, whether or not traffic flows."}
        "503": {description: The service is starting or stopping.}
  /metrics:
    get:
      summary: Metrics for Prometheus
      x-role: anyone
      security: []
      responses:
        "200": {description: The text format.}
  /api/v1/openapi.yaml:
    get:
      summary: This file
      x-role: anyone
      security: []
      responses:
        "200": {description: The file.}
  /api/v1/session:
    post:
      summary: Log in
      x-role: anyone
      security: []
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name, password]
              properties: {name: {type: string}, password: {type: string}}
      responses:
        "200": {$ref: "#/components/responses/User"}
        "401": {$ref: "#/components/responses/Error"}
    get:
      summary: Who is logged in
      x-role: viewer
      responses:
        "200": {$ref: "#/components/responses/User"}
    delete:
      summary: Log out
      x-role: viewer
      responses:
        "204": {description: Done.}
  /api/v1/session/password:
    put:
      summary: Change one's own password, which ends all one's sessions
      x-role: viewer
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [current, password]
              properties: {current: {type: string}, password: {type: string, minLength: 8}}
      responses:
        "204": {description: Done.}
        "400": {$ref: "#/components/responses/Error"}
  /api/v1/status:
    get:
      summary: The service at a glance
      x-role: viewer
      responses:
        "200":
          description: The status.
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
  /api/v1/alarms:
    get:
      summary: Each thing that is wrong now, with its bay, cause and action
      x-role: viewer
      responses:
        "200":
          description: The worst first. A failing check of the status may stand for many.
          content: {application/json: {schema: {type: object, properties: {alarms: {type: array, items: {$ref: "#/components/schemas/AdvisedAlarm"}}}}}}
  /api/v1/streams:
    get:
      summary: The bus now, with its publishers, sources, measurements and clock
      x-role: viewer
      responses:
        "200":
          description: The state. Its lists are empty without capture.
          content: {application/json: {schema: {$ref: "#/components/schemas/Bus"}}}
  /api/v1/trigger:
    post:
      summary: Start a record by hand
      x-role: engineer
      responses:
        "200":
          description: The record has started. It is listed once it is finished.
          content:
            application/json:
              schema: {type: object, properties: {trigger: {type: string, format: date-time}}}
        "409": {$ref: "#/components/responses/Error"}
  /api/v1/standby:
    put:
      summary: Choose an equipment's cold-standby source
      x-role: engineer
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [equipment, quantity]
              properties:
                equipment: {type: string}
                quantity: {enum: [voltage, current]}
                source: {type: string, description: One of the reading's choices. Empty returns to switch positions.}
      responses:
        "204": {description: Done.}
        "409": {$ref: "#/components/responses/Error"}
  /api/v1/datasets/accept:
    post:
      summary: Read a GOOSE publisher's discretes from the new data set that it sends
      x-role: engineer
      parameters:
        - {name: gocb, in: query, required: true, schema: {type: string}}
        - {name: confrev, in: query, schema: {type: integer}, description: Refuse if the offered data set has another.}
        - {name: shape, in: query, schema: {type: string}, description: Likewise.}
      responses:
        "200":
          description: The data set that was accepted.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/DataSet"}
        "409": {$ref: "#/components/responses/Error"}
  /api/v1/records:
    get:
      summary: Finished records, the latest trigger first
      description: Letter case does not matter in equipment, cause, fault and q.
      x-role: viewer
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - {name: equipment, in: query, schema: {type: string}, description: It started the record or had a fault.}
        - {name: cause, in: query, schema: {type: string}, description: "A condition such as I1> or manual, or a discrete's name."}
        - {name: fault, in: query, schema: {type: string}, description: A type such as A0.}
        - {name: q, in: query, schema: {type: string}, description: Part of the record's name or of any of the above.}
        - {name: origin, in: query, schema: {type: string}}
        - {name: locked, in: query, schema: {type: boolean}}
        - {name: after, in: query, schema: {type: integer}, description: Only records with a higher sequence.}
        - $ref: "#/components/parameters/limit"
        - {name: offset, in: query, schema: {type: integer, minimum: 0}}
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                properties:
                  records: {type: array, items: {$ref: "#/components/schemas/Record"}}
                  total: {type: integer, description: How many match on all pages.}
                  hints: {type: array, items: {$ref: "#/components/schemas/Message"}, description: "Where nothing matches, the filters' values that are known nowhere."}
        "400": {$ref: "#/components/responses/Error"}
  /api/v1/records/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      summary: One record
      x-role: viewer
      responses:
        "200": {$ref: "#/components/responses/Record"}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/records/{id}/zip:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      summary: Download all of a record's files
      x-role: viewer
      responses:
        "200": {description: The archive., content: {application/zip: {}}}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/records/{id}/files/{ext}:
    parameters:
      - $ref: "#/components/parameters/id"
      - {name: ext, in: path, required: true, schema: {type: string}, description: "cfg, dat, hdr, inf or cff."}
    get:
      summary: Download one file, whole or by Range
      x-role: viewer
      responses:
        "200": {description: The file. Its ETag is its SHA-256., content: {application/octet-stream: {}}}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/records/{id}/lock:
    parameters: [{$ref: "#/components/parameters/id"}]
    put:
      summary: Keep a record from being replaced
      x-role: engineer
      responses:
        "200": {$ref: "#/components/responses/Record"}
        "404": {$ref: "#/components/responses/Error"}
    delete:
      summary: Let a record be replaced again
      x-role: engineer
      responses:
        "200": {$ref: "#/components/responses/Record"}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/journal:
    get:
      summary: Events and self-diagnosis, newest first
      x-role: viewer
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/before"
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/limit"
        - {name: kind, in: query, schema: {type: string}, description: "Kinds, joined by commas."}
        - {name: severity, in: query, schema: {enum: [info, warning, error]}, description: This and worse.}
        - {name: part, in: query, schema: {type: string}}
        - {name: source, in: query, schema: {type: string}}
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                properties:
                  entries: {type: array, items: {$ref: "#/components/schemas/JournalEntry"}}
                  hints: {type: array, items: {$ref: "#/components/schemas/Message"}, description: "Where nothing matches, a source that is known nowhere."}
        "400": {$ref: "#/components/responses/Error"}
  /api/v1/audit:
    get:
      summary: Users' actions, newest first
      x-role: admin
      parameters:
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/before"
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/limit"
        - {name: user, in: query, schema: {type: string}}
        - {name: action, in: query, schema: {type: string}}
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema: {type: object, properties: {entries: {type: array, items: {$ref: "#/components/schemas/AuditEntry"}}}}
        "400": {$ref: "#/components/responses/Error"}
  /api/v1/config:
    get:
      summary: The configuration that runs
      x-role: engineer
      responses:
        "200": {$ref: "#/components/responses/Settings"}
    put:
      summary: Check a configuration, apply it and save it
      description: After any refusal the old one still runs. 409 says that the revision is no longer current.
      x-role: admin
      requestBody: {$ref: "#/components/requestBodies/Settings"}
      responses:
        "200": {$ref: "#/components/responses/Settings"}
        "409": {$ref: "#/components/responses/Error"}
        "422": {$ref: "#/components/responses/Error"}
  /api/v1/config/check:
    post:
      summary: Check a configuration and change nothing
      x-role: admin
      requestBody: {$ref: "#/components/requestBodies/Settings"}
      responses:
        "204": {description: It is valid.}
        "422": {$ref: "#/components/responses/Error"}
  /api/v1/config/warnings:
    get:
      summary: What svrec check warns of in the running configuration
      x-role: engineer
      responses:
        "200": &warnings
          description: What is allowed but likely not meant.
          content:
            application/json:
              schema: {type: object, properties: {warnings: {type: array, items: {type: string}}}}
    post:
      summary: Check a configuration, with its warnings, and change nothing
      x-role: admin
      requestBody: {$ref: "#/components/requestBodies/Settings"}
      responses:
        "200": *warnings
        "422": {$ref: "#/components/responses/Error"}
  /api/v1/config/edit:
    post:
      summary: Set or remove keys in a text, keeping its comments, and change nothing
      x-role: engineer
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                text: {type: string}
                edits:
                  type: array
                  maxItems: 1000
                  items:
                    type: object
                    properties:
                      path: {type: array, items: {type: string}, description: "Keys, and places in lists from 0."}
                      value: {description: "A string, or a list or a map of such. null removes."}
      responses:
        "200":
          description: The new text, which need not be valid, and what it says as maps, lists and strings.
          content:
            application/json:
              schema: {type: object, properties: {text: {type: string}, values: {}}}
        "422": {$ref: "#/components/responses/Error"}
  /api/v1/config/towers:
    post:
      summary: Read a table of a line's towers, as a spreadsheet gives it, and change nothing
      x-role: engineer
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {text: {type: string, description: "A tower's name and its km in each row."}}}
      responses:
        "200":
          description: The towers, in the table's order.
          content:
            application/json:
              schema: {type: object, properties: {towers: {type: array, items: {type: object, properties: {name: {type: string}, km: {type: number}}}}}}
        "422": {$ref: "#/components/responses/Error"}
  /api/v1/config/difference:
    post:
      summary: How a text differs from the running configuration, key by key
      x-role: admin
      requestBody: {$ref: "#/components/requestBodies/Settings"}
      responses:
        "200":
          description: A value is empty where the key is absent.
          content:
            application/json:
              schema:
                type: object
                properties:
                  changes: {type: array, items: {type: object, properties: {key: {type: string}, before: {type: string}, after: {type: string}}}}
        "422": {$ref: "#/components/responses/Error"}
  /api/v1/config/import:
    post:
      summary: Bring a text up to date with an SCL file, and change nothing
      x-role: admin
      requestBody:
        content:
          multipart/form-data:
            schema: {type: object, required: [text, file], properties: {text: {type: string}, file: {type: string, format: binary}, ied: {type: string}}}
      responses:
        "200": &drafted
          description: As svrec init --json prints it, with text, warnings, guesses and changes.
          content:
            application/json:
              schema: {type: object}
        "422": {$ref: "#/components/responses/Error"}
  /api/v1/config/adopt:
    post:
      summary: Add publishers that are heard on the bus to a text, and change nothing
      x-role: admin
      parameters:
        - &seconds {name: seconds, in: query, required: true, description: How long to listen., schema: {type: integer, minimum: 1, maximum: 30}}
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {text: {type: string}, publishers: {type: array, items: {type: string}, description: Each an svID or a gocbRef.}}}
      responses:
        "200": *drafted
        "409": {$ref: "#/components/responses/Error"}
        "422": {$ref: "#/components/responses/Error"}
  /api/v1/config/report:
    get:
      summary: The commissioning report of the running configuration
      x-role: engineer
      parameters: [*seconds]
      responses: &commissioning
        "200":
          description: The verdict, the findings and the subjects.
          content:
            application/json:
              schema: {type: object}
        "409": {$ref: "#/components/responses/Error"}
        "422": {$ref: "#/components/responses/Error"}
    post:
      summary: The commissioning report of a text, on its own interfaces
      x-role: admin
      parameters: [*seconds]
      requestBody: {$ref: "#/components/requestBodies/Settings"}
      responses: *commissioning
  /api/v1/users:
    get:
      summary: The users
      x-role: admin
      responses:
        "200":
          description: By name.
          content:
            application/json:
              schema: {type: object, properties: {users: {type: array, items: {$ref: "#/components/schemas/User"}}}}
    post:
      summary: Add a user
      x-role: admin
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name, role, password]
              properties: {name: {type: string}, role: {$ref: "#/components/schemas/Role"}, password: {type: string, minLength: 8}}
      responses:
        "200": {$ref: "#/components/responses/User"}
        "400": {$ref: "#/components/responses/Error"}
        "409": {$ref: "#/components/responses/Error"}
  /api/v1/users/{name}:
    parameters: [{name: name, in: path, required: true, schema: {type: string}}]
    patch:
      summary: Change either a user's role or the password
      x-role: admin
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {role: {$ref: "#/components/schemas/Role"}, password: {type: string, minLength: 8}}}
      responses:
        "200": {$ref: "#/components/responses/User"}
        "404": {$ref: "#/components/responses/Error"}
        "409": {$ref: "#/components/responses/Error"}
    delete:
      summary: Remove a user, unless it is the last admin
      x-role: admin
      responses:
        "204": {description: Done.}
        "404": {$ref: "#/components/responses/Error"}
        "409": {$ref: "#/components/responses/Error"}
  /api/v1/viewer/records:
    get:
      summary: "For the pages: the records that the viewer can merge"
      description: The routes below /api/v1/viewer serve this version's own pages, and may change with them.
      x-role: viewer
      responses: {"200": {description: The records.}}
    post:
      summary: "For the pages: take dropped files, which do not enter the store"
      x-role: viewer
      responses: {"200": {description: Their records.}}
  /api/v1/viewer/describe:
    post: {summary: "For the pages: a record's channels, bands and fault", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/check:
    post: {summary: "For the pages: a formula's unit", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/traces:
    post: {summary: "For the pages: envelopes of signals", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/readings:
    post: {summary: "For the pages: values and phasors at some times", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/step:
    post: {summary: "For the pages: the next sample or change of state", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/spectrum:
    post: {summary: "For the pages: a signal's harmonics", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/loci:
    post: {summary: "For the pages: impedance loci", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/locate:
    post: {summary: "For the pages: fault location", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/report:
    post: {summary: "For the pages: the text report", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/zones:
    post: {summary: "For the pages: distance zones, from settings or a RIO file", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/table:
    post: {summary: "For the pages: signals as CSV", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/notes:
    get: {summary: "For the pages: what this user has entered once", x-role: viewer, responses: {"200": {description: The result.}}}
    post: {summary: "For the pages: remember or forget one such thing", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/viewer/save:
    post: {summary: "For the pages: a CFF with a layout", x-role: viewer, responses: {"200": {description: The result.}}}
  /api/v1/incidents:
    get:
      summary: Incidents, the latest first, without their accounts and sequences
      x-role: viewer
      parameters:
        - {$ref: "#/components/parameters/from"}
        - {$ref: "#/components/parameters/to"}
        - {name: station, in: query, schema: {type: string}}
        - {name: equipment, in: query, schema: {type: string}}
        - {name: outcome, in: query, schema: {enum: [cleared, tripped, reclosed, locked_out]}}
        - {name: acknowledged, in: query, schema: {type: boolean}}
        - {name: record, in: query, schema: {type: string}, description: The ID of one of its records.}
        - {$ref: "#/components/parameters/limit"}
        - {name: offset, in: query, schema: {type: integer}}
      responses:
        "200":
          description: A page, and whether more match.
          content:
            application/json:
              schema:
                type: object
                properties:
                  incidents: {type: array, items: {$ref: "#/components/schemas/Incident"}}
                  more: {type: boolean}
                  hints: {type: array, items: {$ref: "#/components/schemas/Message"}, description: "Where nothing matches, an equipment that is known nowhere."}
        "400": {$ref: "#/components/responses/Error"}
  /api/v1/incidents/{id}:
    parameters: [{$ref: "#/components/parameters/id"}]
    get:
      summary: A whole incident
      x-role: viewer
      responses:
        "200": {$ref: "#/components/responses/Incident"}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/incidents/{id}/acknowledgement:
    parameters: [{$ref: "#/components/parameters/id"}]
    put:
      summary: Acknowledge an incident
      x-role: engineer
      responses:
        "200": {$ref: "#/components/responses/Incident"}
        "404": {$ref: "#/components/responses/Error"}
    delete:
      summary: Take the acknowledgement back
      x-role: engineer
      responses:
        "200": {$ref: "#/components/responses/Incident"}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/incidents/{id}/note:
    parameters: [{$ref: "#/components/parameters/id"}]
    put:
      summary: Replace an incident's note. An empty one removes it
      x-role: engineer
      requestBody:
        content: {application/json: {schema: {type: object, properties: {note: {type: string, maxLength: 4000}}}}}
      responses:
        "200": {$ref: "#/components/responses/Incident"}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/bays:
    get:
      summary: Each bay's last trip
      x-role: viewer
      responses:
        "200":
          description: The configured equipment in its order, then by name all other that has tripped.
          content:
            application/json:
              schema:
                type: object
                properties:
                  bays: {type: array, items: {$ref: "#/components/schemas/Bay"}}
                  positions:
                    description: The discretes that are on while a bay's breaker is closed.
                    type: array
                    items: {type: object, properties: {equipment: {type: string}, discrete: {type: string}}}
  /api/v1/breaker:
    get:
      summary: The history of a bay's breaker
      x-role: viewer
      parameters:
        - {name: equipment, in: query, required: true, schema: {type: string}}
        - {name: station, in: query, schema: {type: string}, description: By default the recorder's own.}
        - {$ref: "#/components/parameters/limit"}
        - {name: offset, in: query, schema: {type: integer}}
      responses:
        "200":
          description: Its totals, and a page of its operations, the latest first.
          content: {application/json: {schema: {$ref: "#/components/schemas/Breaker"}}}
        "400": {$ref: "#/components/responses/Error"}
  /api/v1/push:
    get:
      summary: How the sending of records goes
      description: The routes below /api/v1/push exist only while a destination is configured.
      x-role: viewer
      responses:
        "200":
          description: Every destination.
          content: {application/json: {schema: {type: object, properties: {destinations: {type: array, items: {$ref: "#/components/schemas/Destination"}}}}}}
  /api/v1/push/{destination}:
    parameters: [{name: destination, in: path, required: true, schema: {type: string}}]
    get:
      summary: The records that wait for a destination
      x-role: viewer
      responses:
        "200":
          description: The destination, with at most its 1000 oldest waiting records.
          content:
            application/json:
              schema:
                allOf:
                  - {$ref: "#/components/schemas/Destination"}
                  - {type: object, properties: {records: {type: array, items: {$ref: "#/components/schemas/WaitingRecord"}}}}
        "404": {$ref: "#/components/responses/Error"}
    post:
      summary: Send all that waits now, whatever the schedule and the back-off say
      x-role: engineer
      responses:
        "200": {$ref: "#/components/responses/Destination"}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/push/{destination}/records/{id}:
    parameters:
      - {name: destination, in: path, required: true, schema: {type: string}}
      - {name: id, in: path, required: true, schema: {type: string}}
    put:
      summary: Queue a record to be sent now, even if it was sent before
      x-role: engineer
      responses:
        "200": {$ref: "#/components/responses/Destination"}
        "404": {$ref: "#/components/responses/Error"}
    delete:
      summary: Take a waiting record out of the queue
      x-role: engineer
      responses:
        "200": {$ref: "#/components/responses/Destination"}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/history:
    get:
      summary: What the history holds, and how much would fit
      description: The routes below /api/v1/history exist only while the configuration has a history section.
      x-role: viewer
      responses:
        "200":
          description: The outline.
          content: {application/json: {schema: {$ref: "#/components/schemas/HistoryOutline"}}}
  /api/v1/history/view:
    get:
      summary: One equipment over any span, reduced for drawing
      description: Up to 2 s gives waveforms, and a longer span trends. Where those have expired, coarser ones stand in.
      x-role: viewer
      parameters:
        - {$ref: "#/components/parameters/spanFrom"}
        - {$ref: "#/components/parameters/spanTo"}
        - {name: equipment, in: query, required: true, schema: {type: string}}
        - {name: steps, in: query, schema: {type: integer, minimum: 1, maximum: 4000, default: 1000}, description: About the most values of a line.}
      responses:
        "200":
          description: The lines. There are none where nothing is known.
          content: {application/json: {schema: {$ref: "#/components/schemas/HistoryView"}}}
        "400": {$ref: "#/components/responses/Error"}
  /api/v1/history/marks:
    get:
      summary: Holes, trips, switchovers and clock steps
      description: Of each 2000th of the span, the first mark of every kind.
      x-role: viewer
      parameters: [{$ref: "#/components/parameters/spanFrom"}, {$ref: "#/components/parameters/spanTo"}]
      responses:
        "200":
          description: The marks, in the order of time.
          content: {application/json: {schema: {type: object, properties: {marks: {type: array, items: {$ref: "#/components/schemas/HistoryMark"}}}}}}
        "400": {$ref: "#/components/responses/Error"}
  /api/v1/history/soe:
    parameters: &soeSearch
      - {$ref: "#/components/parameters/spanFrom"}
      - {$ref: "#/components/parameters/spanTo"}
      - {$ref: "#/components/parameters/someEquipment"}
      - {name: q, in: query, schema: {type: string}, description: "Part of the name or the equipment, in any case."}
      - {name: role, in: query, schema: {enum: [pickup, trip, breaker]}}
      - {name: quality, in: query, schema: {type: boolean}, description: Adds each loss and return of a signal.}
    get:
      summary: The sequence of events
      x-role: viewer
      parameters: [{$ref: "#/components/parameters/limit"}, {name: offset, in: query, schema: {type: integer}}]
      responses:
        "200":
          description: The changes, in the order of time.
          content:
            application/json:
              schema: {type: object, properties: {changes: {type: array, items: {$ref: "#/components/schemas/HistoryChange"}}, more: {type: boolean}}}
        "400": {$ref: "#/components/responses/Error"}
  /api/v1/history/soe.csv:
    parameters: *soeSearch
    get:
      summary: The sequence of events as the CSV of NERC PRC-002
      x-role: viewer
      responses:
        "200": {description: "The file, in the station's local time.", content: {text/csv: {}}}
        "400": {$ref: "#/components/responses/Error"}
  /api/v1/history/cut:
    parameters:
      - {$ref: "#/components/parameters/spanFrom"}
      - {$ref: "#/components/parameters/spanTo"}
      - {$ref: "#/components/parameters/someEquipment"}
      - {name: trigger, in: query, schema: {type: string, format: date-time}, description: "The record's trigger time; by default its start."}
      - {name: rms, in: query, schema: {type: boolean}, description: "A slow record, of one value a cycle."}
    get:
      summary: The records of a span, as a zip
      description: Nothing is stored. A span that has only just ended is awaited for up to 5 s.
      x-role: viewer
      responses:
        "200":
          description: The CFG, DAT, HDR and INF of each record.
          headers: {Svrec-Holes: {schema: {type: integer}, description: The parts of the span that the history lacks.}}
          content: {application/zip: {}}
        "400": {$ref: "#/components/responses/Error"}
        "404": {$ref: "#/components/responses/Error"}
    post:
      summary: Store the records of a span
      x-role: engineer
      responses:
        "200":
          description: The stored records, and what they lack.
          content: {application/json: {schema: {$ref: "#/components/schemas/KeptCut"}}}
        "400": {$ref: "#/components/responses/Error"}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/history/trial:
    post:
      summary: Count the records that some settings would have made
      description: |
        Without a body, the running settings are judged. Nothing is written. After 20 s of work the answer comes early,
        with `to` where the judging ended; ask again from there for the rest.
      x-role: admin
      parameters: [{$ref: "#/components/parameters/spanFrom"}, {$ref: "#/components/parameters/spanTo"}]
      requestBody: {$ref: "#/components/requestBodies/Settings"}
      responses:
        "200":
          description: The count.
          content: {application/json: {schema: {$ref: "#/components/schemas/Trial"}}}
        "400": {$ref: "#/components/responses/Error"}
        "422": {$ref: "#/components/responses/Error"}
  /api/v1/pdc:
    get:
      summary: The phasor concentrator's streams and archive
      description: The routes below /api/v1/pdc and /soap exist only with a pdc section.
      x-role: viewer
      responses:
        "200":
          description: The state.
          content: {application/json: {schema: {$ref: "#/components/schemas/PDC"}}}
  /api/v1/pdc/history:
    get:
      summary: The completeness and delay of one input or output, for each second of the last ten minutes
      x-role: viewer
      parameters:
        - {name: input, in: query, schema: {type: string}}
        - {name: output, in: query, schema: {type: string}}
      responses:
        "200":
          description: Columns of equal length.
          content:
            application/json:
              schema:
                type: object
                properties:
                  times: {type: array, items: {type: integer}, description: Seconds since 1970.}
                  completeness: {$ref: "#/components/schemas/PDCColumn"}
                  delay_ms: {$ref: "#/components/schemas/PDCColumn"}
                  max_delay_ms: {$ref: "#/components/schemas/PDCColumn"}
        "400": {$ref: "#/components/responses/Error"}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/pdc/live:
    get:
      summary: An input's latest frame, after its corrections
      x-role: viewer
      parameters:
        - {name: input, in: query, required: true, schema: {type: string}}
      responses:
        "200":
          description: The frame. Its time and values are null while no data comes.
          content: {application/json: {schema: {$ref: "#/components/schemas/PDCFrame"}}}
        "404": {$ref: "#/components/responses/Error"}
  /api/v1/pdc/series:
    get:
      summary: Archived signals, thinned out for a graph
      x-role: viewer
      parameters:
        - {name: from, in: query, required: true, schema: {type: string, format: date-time}}
        - {name: to, in: query, required: true, schema: {type: string, format: date-time}}
        - $ref: "#/components/parameters/tag"
        - {name: points, in: query, schema: {type: integer, minimum: 1, maximum: 10000, default: 1000}}
      responses:
        "200":
          description: Each signal's extremes from each time to the next.
          content:
            application/json:
              schema:
                type: object
                properties:
                  times: {type: array, items: {type: number}, description: Seconds since 1970.}
                  series:
                    type: array
                    items:
                      type: object
                      properties:
                        name: {type: string}
                        unit: {type: string}
                        min: {$ref: "#/components/schemas/PDCColumn"}
                        max: {$ref: "#/components/schemas/PDCColumn"}
        "400": {$ref: "#/components/responses/Error"}
        "409": {$ref: "#/components/responses/Error"}
        "503": {$ref: "#/components/responses/Error"}
  /api/v1/pdc/export:
    get:
      summary: Archived signals as COMTRADE
      x-role: viewer
      parameters:
        - {name: from, in: query, required: true, schema: {type: string, format: date-time}}
        - {name: to, in: query, required: true, schema: {type: string, format: date-time}}
        - $ref: "#/components/parameters/tag"
      responses:
        "200": {description: A zip with the CFG and the DAT., content: {application/zip: {}}}
        "400": {$ref: "#/components/responses/Error"}
        "409": {$ref: "#/components/responses/Error"}
        "503": {$ref: "#/components/responses/Error"}
  /api/v1/pdc/fetch:
    post:
      summary: Fetch an archive from a remote into the record store
      x-role: engineer
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [remote, from, to]
              properties:
                remote: {type: string}
                from: {type: string, format: date-time}
                to: {type: string, format: date-time}
                tags: {type: array, items: {type: string}, description: Only for a concentrator.}
      responses:
        "200":
          description: The ids of the records.
          content: {application/json: {schema: {type: object, properties: {records: {type: array, items: {type: string}}}}}}
        "400": {$ref: "#/components/responses/Error"}
        "404": {$ref: "#/components/responses/Error"}
        "409": {$ref: "#/components/responses/Error"}
        "502": {$ref: "#/components/responses/Error"}
  /soap/archive:
    get:
      summary: The WSDL of GetArchiveData
      x-role: anyone
      security: []
      responses:
        "200": {description: The WSDL with its schema., content: {text/xml: {}}}
    post:
      summary: GetArchiveData of GOST R 59366
      x-role: viewer
      security: [{basic: []}, {digest: []}]
      requestBody: {content: {application/soap+xml: {}}}
      responses:
        "200": {description: A CFG and an ASCII DAT., content: {application/soap+xml: {}}}
        default: {description: A SOAP fault., content: {application/soap+xml: {}}}
components:
  securitySchemes:
    session: {type: apiKey, in: cookie, name: svrec_session}
    basic: {type: http, scheme: basic}
    digest: {type: http, scheme: digest}
  parameters:
    id: {name: id, in: path, required: true, schema: {type: string}}
    from: {name: from, in: query, schema: {type: string, format: date-time}, description: At or after.}
    to: {name: to, in: query, schema: {type: string, format: date-time}, description: Before.}
    spanFrom: {name: from, in: query, required: true, schema: {type: string, format: date-time}, description: At or after.}
    spanTo: {name: to, in: query, required: true, schema: {type: string, format: date-time}, description: Before.}
    someEquipment: {name: equipment, in: query, schema: {type: array, items: {type: string}}, description: "Without any, all."}
    before: {name: before, in: query, schema: {type: integer}, description: Only lower ids. The last id of a page leads to the next.}
    after: {name: after, in: query, schema: {type: integer}, description: Only higher ids.}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 5000, default: 1000}}
    tag: {name: tag, in: query, schema: {type: array, items: {type: string}}, description: "Such as pmu1:VA.Am. Without any, all signals."}
  requestBodies:
    Settings:
      content: {application/json: {schema: {$ref: "#/components/schemas/Settings"}}}
  responses:
    Error:
      description: A refusal.
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    User:
      description: The user.
      content: {application/json: {schema: {$ref: "#/components/schemas/User"}}}
    Record:
      description: The record.
      content: {application/json: {schema: {$ref: "#/components/schemas/Record"}}}
    Incident:
      description: The whole incident, and in stored those of its records that retention has not removed.
      content:
        application/json:
          schema:
            allOf:
              - {$ref: "#/components/schemas/Incident"}
              - {type: object, properties: {stored: {type: array, items: {$ref: "#/components/schemas/Record"}}}}
    Settings:
      description: The configuration.
      content: {application/json: {schema: {$ref: "#/components/schemas/Settings"}}}
    Destination:
      description: The destination as it is now. The call does not wait for the sending.
      content: {application/json: {schema: {$ref: "#/components/schemas/Destination"}}}
  schemas:
    Error:
      type: object
      required: [error]
      properties:
        error: {type: string}
        message: {$ref: "#/components/schemas/Message"}
        problems:
          type: array
          description: The faults of a configuration. Line 0 is the file as a whole.
          items: {type: object, properties: {line: {type: integer}, key: {type: string}, message: {type: string}}}
    HistoryOutline:
      type: object
      properties:
        from: {type: string, format: date-time, description: The first sample. Absent while there is none.}
        to: {type: string, format: date-time}
        trends_from: {type: string, format: date-time}
        bytes: {type: integer}
        room_bytes: {type: integer, description: Within the quota and the disk.}
        bytes_per_second: {type: number}
        days: {type: number, description: "Of samples that fit, or 0 until the rate is known."}
        lost_seconds: {type: number, description: Since the start.}
        equipment: {type: array, items: {type: string}}
    HistoryView:
      type: object
      properties:
        waveforms: {type: boolean, description: "The lines are of samples, not of one-cycle values."}
        warnings: {type: array, items: {type: string}}
        lines:
          type: array
          description: A name comes again where the columns or the clock changed within the span.
          items:
            type: object
            properties:
              name: {type: string, description: "Ia to In, Ua to Un, P, Q, f, I2/I1, U2/U1, THDI or THDU."}
              from: {type: string, format: date-time}
              step_seconds: {type: number}
              least: &values {type: array, items: {type: [number, "null"]}}
              mean: *values
              greatest: *values
    HistoryMark:
      type: object
      properties:
        time: {type: string, format: date-time}
        kind: {enum: [hole, trip, switchover, source_failed, source_restored, standby_selected, clock_step]}
        until: {type: string, format: date-time, description: The end of a hole.}
        source: {type: string}
        equipment: {type: string}
        name: {type: string, description: The discrete that tripped.}
        to: {type: string}
        reason: {type: string}
    HistoryChange:
      type: object
      properties:
        time: {type: string, format: date-time}
        equipment: {type: string}
        name: {type: string}
        state: {enum: [0, 1]}
        role: {type: string}
        quality: {enum: [invalid, valid], description: On the loss or return of the signal.}
        late: {type: boolean, description: "Found when the signal or svrec came back, so it may have changed earlier."}
    KeptCut:
      type: object
      properties:
        records: {type: array, items: {$ref: "#/components/schemas/Record"}}
        warnings: {type: array, items: {type: string}}
        holes:
          type: array
          items:
            type: object
            properties:
              from: {type: string, format: date-time}
              to: {type: string, format: date-time}
              reason: {enum: [not_kept, damaged]}
              source: {type: string, description: Only this source is missing.}
              discretes: {type: boolean, description: Only the discretes and events are missing.}
    Trial:
      type: object
      properties:
        to: {type: string, format: date-time, description: Where the judging ended.}
        judged_seconds: {type: number, description: The part of the span that the history has.}
        records: {type: integer}
        recorded_seconds: {type: number}
        lacking: {type: array, items: {type: string}, description: What the settings name and the history does not have.}
        causes:
          type: array
          description: The number of records in which each cause took part, the greatest first.
          items: {type: object, properties: {equipment: {type: string}, condition: {type: string}, name: {type: string}, records: {type: integer}}}
        first:
          type: array
          description: Up to 1000 of the records.
          items:
            type: object
            properties:
              trigger: {type: string, format: date-time}
              duration_seconds: {type: number}
              cause:
                type: object
                properties:
                  time: {type: string, format: date-time}
                  equipment: {type: string}
                  condition: {type: string}
                  name: {type: string}
                  setting: {type: number}
                  value: {type: number}
    Destination:
      type: object
      properties:
        name: {type: string}
        kind: {enum: [folder, sftp, ftp, s3]}
        when: {type: string, description: "automatic, request, or the schedule."}
        waiting: {type: integer}
        sent: {type: integer}
        lost: {type: integer, description: Records that were removed before they were sent.}
        failures: {type: integer, description: Failed attempts since sending last started.}
        bytes: {type: integer, description: Sent since sending last started.}
        oldest: {type: string, format: date-time, description: When the record that has waited longest was queued.}
        last_sent: {type: string, format: date-time}
        next_attempt: {type: string, format: date-time}
        failing_since: {type: string, format: date-time}
        error: {type: string}
        message: {$ref: "#/components/schemas/Message"}
    WaitingRecord:
      type: object
      properties:
        id: {type: string}
        name: {type: string}
        queued: {type: string, format: date-time}
        due: {type: string, format: date-time}
        error: {type: string}
        message: {$ref: "#/components/schemas/Message"}
    PDCColumn: {type: array, items: {type: [number, "null"]}}
    PDCFigures:
      type: object
      description: Over the last ten seconds.
      properties:
        completeness: {type: [number, "null"], minimum: 0, maximum: 1}
        delay_ms: {type: [number, "null"]}
        max_delay_ms: {type: [number, "null"]}
    PDC:
      type: object
      properties:
        idcode: {type: integer}
        inputs: {type: array, items: {$ref: "#/components/schemas/PDCInput"}}
        outputs: {type: array, items: {$ref: "#/components/schemas/PDCOutput"}}
        archive:
          type: [object, "null"]
          properties:
            files: {type: integer}
            bytes: {type: integer}
            oldest: {type: string, format: date-time}
            rows: {type: integer}
            dropped: {type: integer}
            compression: {type: number, description: Bytes of frames for each byte on disk.}
            problem: {type: string}
            message: {$ref: "#/components/schemas/Message"}
        iec104:
          type: [object, "null"]
          properties:
            listen: {type: string}
            points: {type: integer}
            problem: {type: string}
            message: {$ref: "#/components/schemas/Message"}
            clients: {type: array, items: {type: object, properties: {address: {type: string}, started: {type: boolean}}}}
        remotes:
          type: array
          items: {type: object, properties: {name: {type: string}, protocol: {enum: [soap, ftp]}, url: {type: string}}}
    PDCInput:
      type: object
      description: Its delay is from a frame's timestamp to its arrival.
      allOf: [{$ref: "#/components/schemas/PDCFigures"}]
      properties:
        name: {type: string}
        address: {type: string}
        protocol: {enum: [tcp, udp, own]}
        equipment: {type: string}
        idcode: {type: integer}
        priority: {type: integer}
        state: {enum: [connecting, receiving, failed]}
        problem: {type: string}
        message: {$ref: "#/components/schemas/Message"}
        since: {type: string, format: date-time}
        header: {type: string}
        rate: {type: number}
        pmus: {type: array, items: {type: object, properties: {id: {type: integer}, station: {type: string}}}}
        quality: {enum: [good, unsynchronised, bad, ""]}
        frames: {type: integer}
        lost: {type: integer}
        refused: {type: integer}
        failures: {type: integer}
    PDCOutput:
      type: object
      description: Its delay is from a slot's first frame to its sending.
      allOf: [{$ref: "#/components/schemas/PDCFigures"}]
      properties:
        name: {type: string}
        listen: {type: string}
        send_to: {type: array, items: {type: string}}
        protocol: {enum: [tcp, udp]}
        idcode: {type: integer}
        mode: {enum: [aggregate, forward]}
        rate: {type: number}
        wait_ms: {type: integer}
        pmus: {type: integer}
        problem: {type: string}
        message: {$ref: "#/components/schemas/Message"}
        frames: {type: integer}
        incomplete: {type: integer}
        blocks: {type: integer}
        absent_blocks: {type: integer}
        late: {type: integer}
        ahead: {type: integer}
        overflows: {type: integer}
        dropped_receivers: {type: integer}
        receivers:
          type: array
          items:
            type: object
            properties:
              address: {type: string}
              since: {type: string, format: date-time}
              streaming: {type: boolean}
              frames: {type: integer}
    PDCValue:
      type: object
      properties: {name: {type: string}, tag: {type: string}, unit: {type: string}, value: {type: [number, "null"]}}
    PDCFrame:
      type: object
      properties:
        time: {type: [string, "null"], format: date-time}
        time_quality: {type: integer}
        pmus:
          type: array
          items:
            type: object
            properties:
              id: {type: integer}
              station: {type: string}
              stat: {type: integer}
              quality: {enum: [good, unsynchronised, bad]}
              frequency: {$ref: "#/components/schemas/PDCValue"}
              rocof: {$ref: "#/components/schemas/PDCValue"}
              analogs: {type: array, items: {$ref: "#/components/schemas/PDCValue"}}
              digitals: {type: array, items: {$ref: "#/components/schemas/PDCValue"}}
              phasors:
                type: array
                items:
                  type: object
                  properties:
                    name: {type: string}
                    tag: {type: string}
                    unit: {enum: [V, A]}
                    magnitude: {type: [number, "null"]}
                    angle_deg: {type: [number, "null"]}
    Role: {enum: [viewer, engineer, admin]}
    User:
      type: object
      properties:
        name: {type: string}
        role: {$ref: "#/components/schemas/Role"}
        created: {type: string, format: date-time}
    Settings:
      type: object
      required: [text]
      properties:
        text: {type: string, description: YAML.}
        revision: {type: string, description: "In a change, the revision that the text was made from."}
    AdvisedAlarm:
      type: object
      properties:
        check: {type: string}
        kind: {type: string, description: The alarms of one kind share their cause and action.}
        critical: {type: boolean, description: Faults may not be recorded whole.}
        equipment: {type: array, items: {type: string}, description: The bays that depend on what has failed.}
        source: {type: string}
        detail: {type: string}
        message: {$ref: "#/components/schemas/Message"}
        title: {$ref: "#/components/schemas/Message"}
        cause: {$ref: "#/components/schemas/Message"}
        action: {$ref: "#/components/schemas/Message"}
        since: {type: string, format: date-time}
    Status:
      type: object
      properties:
        version: {type: string}
        station:
          type: object
          properties:
            name: {type: string}
            recorder: {type: string}
            language: {type: string}
            timezone: {type: string}
            utc_offset_seconds: {type: integer}
        time: {type: string, format: date-time}
        started: {type: string, format: date-time}
        alarm: {type: boolean, description: The one overall alarm.}
        alarms:
          type: array
          items:
            type: object
            properties:
              check: {type: string}
              detail: {type: string, description: The message in English.}
              message: {$ref: "#/components/schemas/Message"}
              since: {type: string, format: date-time}
        capturing: {type: boolean}
        recording: {type: boolean}
        ports:
          type: array
          items: {type: object, properties: {name: {type: string}, up: {type: boolean}, disabled: {type: boolean, description: Administratively down}, frames: {type: integer}, dropped: {type: integer}}}
        storage:
          type: object
          properties:
            records: {type: integer}
            locked_records: {type: integer}
            bytes: {type: integer}
            locked_bytes: {type: integer}
            seconds: {type: number, description: The records' total length.}
            max_size: {type: integer, description: 0 without a quota.}
            min_free: {type: integer}
            free_bytes: {type: integer}
            total_bytes: {type: integer}
        parts:
          type: object
          description: A key for each optional part that runs, with what that part tells of itself.
          additionalProperties: true
    Record:
      type: object
      required: [id, trigger]
      properties:
        id: {type: string}
        name: {type: string, description: "Of its files, without the extension."}
        sequence: {type: integer, description: Rises with each record stored.}
        stored: {type: string, format: date-time}
        size: {type: integer}
        locked: {type: boolean}
        adopted: {type: boolean, description: "It was found without a manifest, and its checksums date from then."}
        trigger: {type: string, format: date-time}
        start: {type: string, format: date-time}
        duration_seconds: {type: number}
        rate: {type: number}
        samples: {type: integer}
        analog_channels: {type: integer}
        status_channels: {type: integer}
        causes:
          type: array
          description: The first 200.
          items:
            type: object
            properties:
              time: {type: string, format: date-time}
              equipment: {type: string}
              condition: {type: string, description: "A name such as I1>, or discrete, manual, switchover or source_failed."}
              name: {type: string, description: "The discrete, the source, or who started by hand."}
              setting: {type: number}
              value: {type: number}
        faults:
          type: array
          items:
            type: object
            properties:
              equipment: {type: string}
              type: {type: string}
              distance_km: {type: [number, "null"]}
              inception: {type: string, format: date-time}
              current_a: {type: number, description: Primary RMS amperes of the heaviest phase.}
        tmq_code: {type: integer}
        impaired: {type: boolean, description: Some sample is invalid or missing.}
        recovered: {type: boolean, description: A crash or a full disk cut it short.}
        origin: {type: string, description: The device that a foreign record came from.}
        files:
          type: array
          items: {type: object, properties: {name: {type: string}, size: {type: integer}, sha256: {type: string}}}
    JournalEntry:
      type: object
      required: [id, time, severity, part, kind]
      properties:
        id: {type: integer}
        time: {type: string, format: date-time}
        severity: {enum: [info, warning, error]}
        part: {type: string, description: "bus, service, storage, diagnosis, or an optional part's name."}
        kind: {type: string}
        source: {type: string}
        equipment: {type: string}
        publisher: {type: string}
        path: {type: string}
        to: {type: string}
        reason: {type: string}
        detail: {type: string, description: "The message in English, as it was worded when the entry was made."}
        message: {$ref: "#/components/schemas/Message"}
        offset_seconds: {type: number, description: "How far a publisher's clock is ahead of the reference, or how far a clock has stepped."}
        suppressed: {type: integer, description: Like events left out before this one.}
    Incident:
      type: object
      description: What happened to one piece of equipment. Times are by the clock of its first account, and distances from that station.
      properties:
        id: {type: string}
        time: {type: string, format: date-time}
        station: {type: string}
        equipment: {type: string}
        remote: {type: object, properties: {station: {type: string}, equipment: {type: string}}}
        type: {type: string, description: "Empty for a trip with no fault."}
        place: {type: string, description: "line, ahead, beyond, behind or unknown. Empty for a trip with no fault."}
        distance_km: {type: [number, "null"]}
        interval_km: {type: [array, "null"], items: {type: number}}
        method: {enum: [one-ended, two-ended, null]}
        resistance_ohm: {type: number}
        doubts: {type: array, items: {type: string}}
        length_km: {type: [number, "null"]}
        current_a: {type: [number, "null"]}
        outcome: {enum: [cleared, tripped, reclosed, locked_out]}
        pickup_s: {type: [number, "null"]}
        trip_s: {type: [number, "null"]}
        breaker_s: {type: [number, "null"], description: "From the trip to the end of the current. The others count from inception."}
        clearing_s: {type: [number, "null"]}
        trip_limit_s: {type: number, description: Absent where none applies.}
        breaker_limit_s: {type: number}
        dead_time_s: {type: [number, "null"]}
        severity: {enum: [info, warning, error]}
        roles_guessed: {type: boolean}
        findings: {type: array, items: {$ref: "#/components/schemas/Finding"}}
        records: {type: array, items: {type: string}, description: "IDs."}
        title: {$ref: "#/components/schemas/Message"}
        conclusion: {type: array, items: {$ref: "#/components/schemas/Message"}}
        review: {$ref: "#/components/schemas/Review"}
        accounts: {type: array, items: {$ref: "#/components/schemas/Account"}}
        sequence: {type: array, items: {$ref: "#/components/schemas/Step"}}
        towers: {type: array, items: {type: object, properties: {name: {type: string}, km: {type: number}}}, description: "The line's, from this end. Not in a list."}
    Finding:
      type: object
      properties:
        kind: {enum: [slow_trip, slow_breaker, breaker_failure, restrike, pole_discrepancy, trip_without_fault, fault_without_trip, other_bay_tripped]}
        station: {type: string}
        equipment: {type: string}
        stage: {type: integer, description: "From 0."}
        phases: {type: string}
        value_s: {type: number}
        limit_s: {type: number}
        message: {$ref: "#/components/schemas/Message"}
        breakers: {type: array, items: {type: string}, description: "Those that it concerns, where the bay has several."}
    Review:
      type: object
      properties:
        acknowledged_by: {type: string}
        acknowledged: {type: string, format: date-time}
        note: {type: string}
        noted_by: {type: string}
        noted: {type: string, format: date-time}
    Account:
      type: object
      description: An incident as one device saw it on one equipment, by that device's clock.
      properties:
        key: {type: string}
        station: {type: string}
        equipment: {type: string}
        device: {type: string}
        origin: {type: string}
        clock: {type: string}
        part: {enum: [this_end, far_end, witness]}
        pair_guessed: {type: boolean}
        unsynchronised: {type: boolean, description: "Its samples may lie off its discretes' time."}
        clock_offset_s: {type: number, description: "By which its clock is ahead of the first account."}
        time: {type: string, format: date-time}
        until: {type: string, format: date-time}
        outcome: {enum: [cleared, tripped, reclosed, locked_out]}
        roles_guessed: {type: boolean}
        records: {type: array, items: {type: string}}
        stages: {type: array, items: {$ref: "#/components/schemas/Stage"}}
    Stage:
      type: object
      description: One fault, or one trip with no fault, with the breaker's answer and the reclosure that followed.
      properties:
        time: {type: string, format: date-time}
        record: {type: string}
        types: {type: array, items: {type: string}}
        place: {type: string, description: "line, ahead, beyond, behind or unknown. Empty for a trip with no fault."}
        distance_km: {type: [number, "null"]}
        interval_km: {type: [array, "null"], items: {type: number}}
        method: {enum: [one-ended, two-ended, null]}
        resistance_ohm: {type: number}
        doubts: {type: array, items: {type: string}}
        current_a: {type: [number, "null"]}
        pickup_s: {type: [number, "null"]}
        trip_s: {type: [number, "null"]}
        breaker_s: {type: [number, "null"], description: "From the trip to the end of the current. The others count from inception."}
        clearing_s: {type: [number, "null"]}
        trip_limit_s: {type: number, description: Absent where none applies.}
        breaker_limit_s: {type: number}
        opened: {type: boolean}
        poles: {type: array, items: {$ref: "#/components/schemas/Pole"}}
        reclosed: {type: [string, "null"], format: date-time}
        dead_time_s: {type: [number, "null"]}
        breakers: {type: array, items: {$ref: "#/components/schemas/BreakerAnswer"}}
    BreakerAnswer:
      type: object
      description: What one of a bay's several breakers did.
      properties:
        name: {type: string}
        breaker_s: {type: [number, "null"]}
        interrupted_a: {type: number}
    Pole:
      type: object
      properties:
        phase: {type: string}
        trip_s: {type: [number, "null"]}
        breaker_s: {type: [number, "null"]}
        clearing_s: {type: number}
        interrupted_a: {type: number}
        restrike: {type: boolean}
    Step:
      type: object
      properties:
        time: {type: string, format: date-time}
        at_s: {type: number}
        account: {type: integer, description: "Its place in accounts."}
        kind: {enum: [inception, transition, pickup, trip, breaker, pole_open, restrike, cleared, reclosure]}
        message: {$ref: "#/components/schemas/Message"}
    Operation:
      type: object
      description: One opening of a breaker, or one trip that it did not follow.
      properties:
        station: {type: string}
        equipment: {type: string}
        incident: {type: string}
        time: {type: string, format: date-time}
        type: {type: string}
        outcome: {enum: [cleared, tripped, reclosed, locked_out]}
        opened: {type: boolean}
        pickup_s: {type: [number, "null"]}
        trip_s: {type: [number, "null"]}
        breaker_s: {type: [number, "null"], description: "From the trip to the end of the current. The others count from inception."}
        clearing_s: {type: [number, "null"]}
        trip_limit_s: {type: number, description: Absent where none applies.}
        breaker_limit_s: {type: number}
        interrupted_a: {type: [number, "null"]}
        poles: {type: array, items: {$ref: "#/components/schemas/Pole"}}
        findings: {type: array, items: {type: string}}
        breakers: {type: array, items: {$ref: "#/components/schemas/BreakerAnswer"}}
    Bay:
      type: object
      description: last_trip and incident are null if it has never tripped.
      properties:
        station: {type: string}
        equipment: {type: string}
        last_trip: {$ref: "#/components/schemas/Operation"}
        incident: {$ref: "#/components/schemas/Incident"}
    Breaker:
      type: object
      properties:
        station: {type: string}
        equipment: {type: string}
        count: {type: integer}
        wear_ka2: {type: number, description: "The sum of the squares of the currents interrupted."}
        breakers:
          type: array
          description: The totals of each, where the bay has several.
          items: {type: object, properties: {name: {type: string}, count: {type: integer}, wear_ka2: {type: number}}}
        operations: {type: array, items: {$ref: "#/components/schemas/Operation"}}
    Message:
      type: object
      description: The English text beside it, as a code of the catalogue and its arguments. A code never changes its meaning.
      required: [code]
      properties:
        code: {type: string}
        args:
          type: array
          items: {oneOf: [{type: string}, {$ref: "#/components/schemas/Message"}]}
    AuditEntry:
      type: object
      properties:
        id: {type: integer}
        time: {type: string, format: date-time}
        user: {type: string}
        protocol: {type: string}
        address: {type: string}
        action: {type: string}
        object: {type: string}
        detail: {type: string}
        hash: {type: string}
    Bus:
      type: object
      properties:
        time: {type: string, format: date-time}
        frequency: {type: integer, description: Nominal; 0 until known.}
        recording: {type: boolean}
        frames: {type: integer}
        malformed: {type: object, additionalProperties: {type: integer}, description: "By reason, a closed list."}
        events: {type: object, additionalProperties: {type: integer}, description: Suppressed ones included.}
        streams: {type: array, items: {$ref: "#/components/schemas/StreamState"}}
        goose: {type: array, items: {$ref: "#/components/schemas/GooseState"}}
        sources: {type: array, items: {$ref: "#/components/schemas/SourceState"}}
        equipment: {type: array, items: {$ref: "#/components/schemas/EquipmentState"}}
        discretes: {type: array, items: {$ref: "#/components/schemas/DiscreteReading"}}
        datasets: {type: array, items: {$ref: "#/components/schemas/DataSetState"}}
        paths: {type: array, items: {$ref: "#/components/schemas/PathState"}}
        nodes: {type: array, items: {$ref: "#/components/schemas/NodeState"}}
        clock: {$ref: "#/components/schemas/ClockState"}
    StreamState:
      type: object
      properties:
        svid: {type: string}
        appid: {type: integer}
        dst: {type: string}
        src: {type: string}
        vlan: {type: integer}
        confrev: {type: integer}
        simulated: {type: boolean}
        rate: {type: integer}
        channels: {type: integer}
        asdus: {type: integer}
        expected: {type: boolean, description: A source names it.}
        present: {type: boolean}
        last_seen: {type: string, format: date-time}
        frames: {type: integer}
        samples: {type: integer, description: Each counted once.}
        lost: {type: integer, description: Late ones included.}
        late: {type: integer}
        reordered: {type: integer}
        duplicates: {type: integer}
        malformed: {type: integer}
        invalid: {type: integer, description: Samples with an invalid channel.}
        questionable: {type: integer, description: Samples with a questionable channel.}
        test: {type: integer}
        unsynchronised: {type: integer, description: Samples with smpSynch 0.}
        quality: {type: array, items: {type: string}, description: The bits now set on any channel.}
        smp_synch: {type: integer}
        gm_identity: {type: string}
        delay_seconds: {type: number, description: "Mean, behind the bus's quickest stream."}
        jitter_seconds: {type: number, description: Peak to peak.}
        problems: {type: array, items: {type: string}}
    GooseState:
      type: object
      properties:
        gocb: {type: string}
        appid: {type: integer}
        dst: {type: string}
        src: {type: string}
        vlan: {type: integer}
        confrev: {type: integer}
        simulated: {type: boolean}
        goid: {type: string}
        dataset: {type: string}
        members: {type: integer}
        expected: {type: boolean}
        present: {type: boolean, description: Its time allowed to live has not run out.}
        last_seen: {type: string, format: date-time}
        stnum: {type: integer}
        sqnum: {type: integer}
        ndscom: {type: boolean}
        frames: {type: integer}
        changes: {type: integer}
        lost: {type: integer}
        duplicates: {type: integer}
        expiries: {type: integer}
        restarts: {type: integer}
        problems: {type: array, items: {type: string}}
    SourceState:
      type: object
      properties:
        name: {type: string}
        rate: {type: integer}
        primary: {$ref: "#/components/schemas/PublisherState"}
        backup: {$ref: "#/components/schemas/PublisherState"}
        in_use: {type: string, description: Primary or backup.}
        reason: {type: string, description: Of the last switchover.}
        since: {type: string, format: date-time}
        failed: {type: boolean}
        diverged: {type: boolean}
        switchovers: {type: integer}
        frequency: {type: integer, description: Nominal.}
        stuck: {type: string, description: "Frozen or zero, while its values stand still."}
        disagreeing_neutrals: {type: string, description: Those that differed from their phases within the last minute.}
    PublisherState:
      type: object
      properties:
        svid: {type: string}
        fault: {type: string}
    EquipmentState:
      type: object
      properties:
        name: {type: string}
        voltage: {$ref: "#/components/schemas/Reading"}
        current: {$ref: "#/components/schemas/Reading"}
        frequency: {type: number, description: 0 while it cannot be measured.}
        conditions: {type: array, items: {$ref: "#/components/schemas/ConditionState"}}
    Reading:
      type: object
      properties:
        source: {type: string, description: In use; a sum is joined by +.}
        choices: {type: array, items: {type: string}, description: "Cold standby: the normal source, then the alternatives."}
        manual: {type: boolean, description: The operator's choice overrides switch positions.}
        usable: {type: boolean}
        phases: {type: array, items: {$ref: "#/components/schemas/Polar"}, description: "A, B, C, and three times the zero sequence."}
        sequence: {type: array, items: {$ref: "#/components/schemas/Polar"}, description: "Positive, negative."}
    Polar:
      type: object
      properties:
        magnitude: {type: number}
        degrees: {type: number}
    ConditionState:
      type: object
      properties:
        name: {type: string}
        setting: {type: number}
        state: {type: string}
        chatters: {type: boolean}
        unjudged: {type: boolean, description: It has lacked data for a second or more.}
    DataSet:
      type: object
      properties:
        confrev: {type: integer}
        members: {type: integer}
        shape: {type: string, description: A hash of the members' types.}
    DataSetState:
      type: object
      description: The data set by which a GOOSE publisher's discretes are read. While another is offered, they are invalid.
      properties:
        subscription: {type: string, description: How the configuration names the publisher.}
        gocb: {type: string}
        accepted: {$ref: "#/components/schemas/DataSet"}
        offered: {$ref: "#/components/schemas/DataSet"}
    DiscreteReading:
      type: object
      properties:
        name: {type: string}
        equipment: {type: string}
        "on": {type: boolean}
        valid: {type: boolean}
        blocked: {type: boolean, description: It chatters and starts no record.}
        in_use: {type: string, description: Primary or backup.}
    PathState:
      type: object
      properties:
        name: {type: string}
        lan: {type: string, description: A or B.}
        protocol: {type: string, description: PRP or HSR.}
        up: {type: boolean}
        frames: {type: integer}
        lost: {type: integer, description: "Samples that this path did not bring, of the streams that it carries."}
        wrong_lan: {type: integer}
    NodeState:
      type: object
      properties:
        mac: {type: string}
        type: {type: string}
        redbox: {type: string}
        frames: {type: object, additionalProperties: {type: integer}, description: By path.}
        last_seen: {type: string, format: date-time}
    ClockState:
      type: object
      properties:
        tmq_code: {type: integer}
        reason: {type: string, description: The message in English.}
        message: {$ref: "#/components/schemas/Message"}
        offset_seconds: {type: number, description: Of arrivals from sample times.}
        grandmaster: {type: string}
        class: {type: integer}
        accuracy_seconds: {type: number}
        grandmaster_silent: {type: boolean}
        utc_offset: {type: integer}
        leap_pending: {type: integer, description: +1 or -1.}
        host_source: {type: string}
        host_locked: {type: boolean}
