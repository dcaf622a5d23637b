package web

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"
)

func get(handler http.Handler, path string, header http.Header) *httptest.ResponseRecorder {
	request := httptest.NewRequest(http.MethodGet, path, nil)
	request.Header = header
	reply := httptest.NewRecorder()
	handler.ServeHTTP(reply, request)
	return reply
}

func TestWithoutPagesSaysWhatIsNeeded(t *testing.T) {
	reply := get(pages(fstest.MapFS{"dist/.gitignore": {}}), "/", nil)
	if reply.Code != http.StatusOK || !strings.Contains(reply.Body.String(), "Node.js") {
		t.Errorf("got %d %q", reply.Code, reply.Body)
	}
}

func TestPages(t *testing.T) {
	handler := pages(fstest.MapFS{"dist/.gitignore": {}, "dist/app.js": {Data: []byte("1")}, "outside.txt": {}})
	reply := get(handler, "/app.js", nil)
	if got := reply.Header().Get("Content-Type"); !strings.HasPrefix(got, "text/javascript") {
		t.Errorf("content type %q", got)
	}
	if got := reply.Header().Get("Content-Security-Policy"); !strings.HasPrefix(got, "default-src 'none'") || strings.Contains(got, "unsafe") {
		t.Errorf("policy %q", got)
	}
	if again := get(handler, "/app.js", http.Header{"If-None-Match": {reply.Header().Get("ETag")}}); again.Code != http.StatusNotModified {
		t.Errorf("an unchanged file gave %d", again.Code)
	}
	for _, path := range []string{"/.gitignore", "/absent.js", "/../outside.txt"} {
		if code := get(handler, path, nil).Code; code != http.StatusNotFound {
			t.Errorf("%s gave %d", path, code)
		}
	}
}

func TestLocalAnswersOnlyItsOwnOrigin(t *testing.T) {
	local, err := ListenLocal(0)
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	routes := map[string]http.Handler{"GET /api/x": http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})}
	go func() { served <- local.Serve(ctx, routes) }()
	own := strings.TrimSuffix(local.URL(), "/")

	for _, c := range []struct {
		name, path, host, origin, site string
		want                           int
	}{
		{name: "a script", path: "/api/x", want: 200},
		{name: "our page", path: "/api/x", origin: own, site: "same-origin", want: 200},
		{name: "a link from elsewhere", path: "/", site: "cross-site", want: 200},
		{name: "a name that resolves to loopback", path: "/", host: "other.example", want: 403},
		{name: "another site", path: "/api/x", origin: "http://other.example", want: 403},
		{name: "another local port", path: "/api/x", site: "same-site", want: 403},
		{name: "a sandboxed frame", path: "/api/x", origin: "null", want: 403},
	} {
		request, _ := http.NewRequest(http.MethodGet, own+c.path, nil)
		request.Host = c.host
		request.Header.Set("Origin", c.origin)
		request.Header.Set("Sec-Fetch-Site", c.site)
		reply, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		reply.Body.Close()
		if reply.StatusCode != c.want {
			t.Errorf("%s: got %d, want %d", c.name, reply.StatusCode, c.want)
		}
	}
	stop()
	if err := <-served; err != nil {
		t.Error(err)
	}
}
