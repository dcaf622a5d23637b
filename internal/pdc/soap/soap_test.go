package soap

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/icholy/digest"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/pdc/archive"
	"github.com/svrec/svrec/internal/pdc/export"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

var eleven = time.Date(2016, 2, 2, 11, 0, 0, 0, time.UTC)

// example has the form of the standard's, which names the interval params.
const example = `<s:Envelope xmlns:a="http://www.w3.org/2005/08/addressing" xmlns:s="http://www.w3.org/2003/05/soap-envelope">
<s:Header><a:Action s:mustUnderstand="1">urn:si-smpr#GetArchiveData</a:Action><a:MessageID>urn:x:&lt;1&gt;</a:MessageID></s:Header>
<s:Body><GetArchiveData Preferred="FLAT" xmlns="urn:so-ups.datarequest:0.1"><params>
<DateFrom>2016-02-02T11:00:00Z</DateFrom><DateTo>2016-02-02T11:00:01Z</DateTo><Tag>02200103:VA.Am</Tag>
</params></GetArchiveData></s:Body></s:Envelope>`

// service holds two seconds in which the voltage counts the frames.
func service(t *testing.T) http.HandlerFunc {
	a, err := archive.Open(t.TempDir())
	pdctest.Must(t, err)
	pdctest.Must(t, a.Start(archive.Options{Limits: archive.Limits{Keep: time.Hour, MaxSize: 1e9}}))
	t.Cleanup(a.Close)
	config, feed := pdctest.Config(1), a.Feed("pmu", 0)
	config.PMUs[0].Name = "02200103"
	for n := range 100 {
		feed.Add(pdctest.Sample(config, eleven.UnixNano()+int64(n)*20e6, float64(n), 0))
	}
	desk := export.NewDesk(func() (*archive.Archive, export.Origin) { return a, export.Origin{Zone: time.UTC} }, func(err error) { t.Error(err) })
	return func(w http.ResponseWriter, r *http.Request) { Serve(w, r, desk, func(*export.Table) {}) }
}

func post(handler http.Handler, body string, headers ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest("POST", "/soap/archive", strings.NewReader(body)), httptest.NewRecorder()
	r.Header.Set("Content-Type", contentType)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	handler.ServeHTTP(w, r)
	return w
}

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	w.Close()
	return out.String()
}

func requireFirstSecond(t *testing.T, a *Archive, err error) {
	t.Helper()
	pdctest.Must(t, err)
	cfg, err := io.ReadAll(a.CFG)
	pdctest.Must(t, err)
	reader, err := comtrade.NewReader(cfg, a.DAT, comtrade.Options{})
	pdctest.Must(t, err)
	record, err := reader.ReadAll(nil)
	pdctest.Must(t, err)
	if a.Name != "20160202_110000.cfg" || record.Analogs[0].Name != "02200103:VA.Am" || len(record.Time) != 50 || record.Analog[0][49] != 49 {
		t.Errorf("%s holds %+v: %v", a.Name, record.Analogs, record.Analog)
	}
}

func TestRequestsInEveryForm(t *testing.T) {
	handler := service(t)
	for name, body := range map[string]string{
		"params":     example,
		"parameters": strings.ReplaceAll(example, "params", "parameters"),
		"GZIP":       strings.Replace(example, "FLAT", "GZIP", 1),
		"zones":      strings.NewReplacer("11:00:00Z", "14:00:00.000+03:00", "01Z", "01").Replace(example),
		"BOM":        "\ufeff<?xml version=\"1.0\" encoding=\"windows-1251\"?>\r\n" + example,
	} {
		t.Run(name, func(t *testing.T) {
			w := post(handler, body)
			for _, want := range []string{"<wsa:RelatesTo>urn:x:&lt;1&gt;<", "#GetArchiveDataResponse<", map[bool]string{true: `"GZIP"`, false: `"FLAT"`}[name == "GZIP"]} {
				if !strings.Contains(w.Body.String(), want) || w.Header().Get("Content-Type") != contentType {
					t.Fatalf("no %s in %.700s", want, w.Body)
				}
			}
			a, err := parseReply(w.Body)
			requireFirstSecond(t, a, err)
		})
	}
	t.Run("gzip both ways", func(t *testing.T) {
		body, err := gzip.NewReader(post(handler, zipped(example), "Content-Encoding", "gzip", "Accept-Encoding", "br, gzip;q=0.5").Body)
		pdctest.Must(t, err)
		a, err := parseReply(body)
		requireFirstSecond(t, a, err)
	})
}

func TestFaultsNameTheCause(t *testing.T) {
	handler := service(t)
	change := func(old, replacement string) string { return strings.ReplaceAll(example, old, replacement) }
	for cause, body := range map[string]string{
		"not XML":         example[:200],
		"VersionMismatch": change("http://www.w3.org/2003/05/soap-envelope", "http://schemas.xmlsoap.org/soap/envelope/"),
		"MustUnderstand":  change("<s:Header>", `<s:Header><Security s:mustUnderstand="true"/>`),
		"the only one":    change("#GetArchiveData", "#Other"),
		"FLAT or GZIP":    change("FLAT", "ZIP"),
		"DateTo is":       change("2016-02-02T11:00:01Z", "02.02.2016"),
		"not after":       change("11:00:01Z", "11:00:00Z"),
		"at most 24h":     change("02T11:00:01Z", "04T11:00:01Z"),
		"1001 tags":       change("<Tag>", strings.Repeat("<Tag>a</Tag>", 1000)+"<Tag>"),
		"no signal":       change("VA.Am", "&lt;b&gt;"),
		"no data":         change("2016", "2017"),
		"at most 1048576": example + strings.Repeat(" ", maxRequest),
	} {
		w := post(handler, zipped(body), "Content-Encoding", "gzip")
		if w.Code < 400 || !strings.Contains(w.Body.String(), cause) || xml.Unmarshal(w.Body.Bytes(), new(struct{})) != nil {
			t.Errorf("want a fault with %q, got %d %s", cause, w.Code, w.Body)
		}
	}
	if w := post(handler, example, "Content-Type", "text/plain"); w.Code != http.StatusUnsupportedMediaType {
		t.Errorf("text/plain gives %d", w.Code)
	}
}

func TestClientLogsInAsTheServerAsks(t *testing.T) {
	handler := service(t)
	challenge := &digest.Challenge{Realm: "r", Nonce: "n", QOP: []string{"auth"}}
	for offer, accepts := range map[string]func(*http.Request) bool{
		`Basic realm="r"`: func(r *http.Request) bool { _, password, _ := r.BasicAuth(); return password == "secret" },
		challenge.String(): func(r *http.Request) bool {
			given, err := digest.ParseCredentials(r.Header.Get("Authorization"))
			if err != nil {
				return false
			}
			want, _ := digest.Digest(challenge, digest.Options{Method: "POST", URI: "/", Count: 1, Username: "u", Password: "secret", Cnonce: given.Cnonce})
			return given.Response == want.Response
		},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if accepts(r) {
				handler(w, r)
				return
			}
			w.Header().Set("WWW-Authenticate", offer)
			w.WriteHeader(http.StatusUnauthorized)
		}))
		defer server.Close()
		client, q := Client{URL: server.URL, User: "u", Password: "secret"}, Query{eleven, eleven.Add(time.Second), []string{"02200103:VA.Am"}}
		a, err := client.Get(t.Context(), q)
		requireFirstSecond(t, a, err)
		if _, err := client.Get(t.Context(), Query{q.From, q.To, []string{"a<b"}}); err == nil || !strings.Contains(err.Error(), "a<b") {
			t.Errorf("an unknown tag gives %v", err)
		}
		client.Password = "wrong"
		if _, err := client.Get(t.Context(), q); err == nil || !strings.Contains(err.Error(), "refuses the login") {
			t.Errorf("a wrong password gives %v", err)
		}
	}
}

// foreignReply has prefixes and broken lines, as the standard's example does.
func foreignReply(cfg, dat string) string {
	file := func(tag, content string) string {
		text := base64.StdEncoding.EncodeToString([]byte(content))
		return fmt.Sprintf("<n:%s><n:Name>a.cfg</n:Name><n:Data>\n  %s&#xD;\n  %s\n</n:Data></n:%[1]s>", tag, text[:2], text[2:])
	}
	return `<e:Envelope xmlns:e="` + envelopeSpace + `"><e:Body><n:GetArchiveDataResponse xmlns:n="` + dataSpace + `"><n:GetArchiveDataResult>` +
		file("Config", cfg) + file("Data", dat) + `</n:GetArchiveDataResult></n:GetArchiveDataResponse></e:Body></e:Envelope>`
}

func TestClientReadsAForeignReplyButNotHalfOfOne(t *testing.T) {
	reply := foreignReply("the CFG", zipped("the DAT"))
	a, err := parseReply(strings.NewReader(reply))
	pdctest.Must(t, err)
	if both, err := io.ReadAll(io.MultiReader(a.CFG, a.DAT)); string(both) != "the CFGthe DAT" || err != nil {
		t.Errorf("got %q, %v", both, err)
	}
	if _, err := parseReply(strings.NewReader(reply[:len(reply)-20])); err == nil {
		t.Error("a cut reply passed")
	}
	if _, err := io.ReadAll(limited(strings.NewReader("12345"), 4)); err == nil {
		t.Error("the limit cut the data in silence")
	}
}

func FuzzMessages(f *testing.F) {
	f.Add([]byte(example))
	f.Add([]byte(foreignReply("the CFG", zipped("the DAT"))))
	f.Fuzz(func(t *testing.T, data []byte) {
		if call, problem := parseRequest(data); problem != nil {
			w := httptest.NewRecorder()
			if writeFault(w, call, problem); xml.Unmarshal(w.Body.Bytes(), new(struct{})) != nil {
				t.Fatalf("the fault is not XML: %s", w.Body)
			}
		}
		if a, err := parseReply(bytes.NewReader(data)); err == nil {
			_, _ = io.Copy(io.Discard, io.MultiReader(a.CFG, a.DAT))
		}
	})
}
