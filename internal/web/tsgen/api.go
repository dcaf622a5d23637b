package main

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/commission"
	"github.com/svrec/svrec/internal/config/draft"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/incident/index"
	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/pdc/export"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/transfer/collect"
	"github.com/svrec/svrec/internal/transfer/notify"
	"github.com/svrec/svrec/internal/transfer/push"
	"github.com/svrec/svrec/internal/web/viewer"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// messageType is what message.Message's MarshalJSON writes.
const messageType = "export interface Message {\n  code: string;\n  args?: (string | Message)[];\n}\n"

// pagesAPI lists what the pages send and receive. Add a new request or reply here.
func pagesAPI() schema {
	roots := []any{
		api.Status{}, api.Alarms{}, api.Settings{}, api.Error{}, api.RecordPage{}, api.Destinations{},
		api.IncidentPage{}, api.IncidentDetail{}, api.Note{}, api.Bays{}, index.Breaker{},
		auth.User{}, journal.Entry{}, journal.Action{}, push.Queue{}, collect.Status{}, notify.Status{}, recorder.Snapshot{},
		pdc.Status{}, pdc.Summary{}, pdc.Figures{}, pdc.History{}, pdc.Live{}, export.Graph{},
		api.HistoryOutline{}, api.HistoryMarks{}, api.HistoryChanges{}, api.KeptCut{}, history.View{},
		api.Edited{}, api.Towers{}, api.Differences{}, draft.Result{}, commission.Report{}, history.Trial{},
	}
	viewerTypes, viewerNumber := viewer.JSONTypes()
	return schema{
		roots: slices.Concat(roots, viewerTypes),
		custom: map[reflect.Type]string{
			reflect.TypeFor[time.Time]():        "string",
			reflect.TypeFor[json.RawMessage]():  "unknown",
			reflect.TypeFor[message.Message]():  "Message",
			reflect.TypeFor[auth.Role]():        oneOf(auth.Viewer.String(), auth.Engineer.String(), auth.Admin.String()),
			reflect.TypeFor[journal.Severity](): oneOf(journal.Info, journal.Warning, journal.Error),
			reflect.TypeFor[history.Value]():    "number | null",
			reflect.TypeOf(viewerNumber):        "number | null",
		},
		neverNil: []string{
			"ApiStatus", "ApiAlarm*", "ApiRecordPage", "ApiDestinations", "RecorderSnapshot",
			"PdcStatus", "PdcOutputStatus", "PdcTelemetryStatus", "PdcHistory", "PdcLive", "PdcLivePMU", "Export*",
			"ApiIncidentPage", "ApiIncidentDetail", "ApiBays", "Incident*", "Index*",
			"Viewer*", "Zone*", "ApiHistory*", "ApiKeptCut", "History*",
			"ApiDifferences", "ApiTowers", "Draft*", "Commission*",
		},
	}
}

func oneOf[Text ~string](values ...Text) string {
	var quoted []string
	for _, value := range values {
		quoted = append(quoted, strconv.Quote(string(value)))
	}
	return strings.Join(quoted, " | ")
}
