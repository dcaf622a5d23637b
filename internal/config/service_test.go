package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

func TestHTTPIsPlainOnlyOnLoopback(t *testing.T) {
	for section, secure := range map[string]bool{"{}": false, "{listen: '[::1]:80'}": false, "{listen: 'localhost:80', tls: true}": true,
		"{listen: ':8618'}": true, "{listen: '192.0.2.1:8618'}": true} {
		if cfg, err := Parse("", []byte("http: "+section)); err != nil || cfg.HTTP.Secure() != secure {
			t.Errorf("%s: %v", section, err)
		}
	}
	for text, want := range map[string]string{"http: {listen: ':80', tls: false}": "only on loopback", "http: {listen: 8618}": "an address and a port",
		"http: {listen: 'a:70000'}": "an address and a port", "tls: {key: k.pem}": "both certificate and key"} {
		if _, err := Parse("", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestSecretsComeFromFilesOrTheEnvironment(t *testing.T) {
	cfg := &Config{File: filepath.Join(t.TempDir(), "svrec.yaml")}
	if err := os.WriteFile(cfg.Path("word"), []byte("\ufeffhunter2\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(cfg.Path("utf16"), []byte("\xff\xfeh\x00u\x00n\x00t\x00e\x00r\x002\x00\r\x00\n\x00"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("SVREC_TEST_WORD", "hunter2")
	for text, refusal := range map[string]string{"{file: word}": "", "{env: SVREC_TEST_WORD}": "", "{env: SVREC_TEST_UNSET}": "is not set",
		"{file: utf16}": "", "{file: absent}": "absent", "hunter2": "not written here", "[hunter2]": "not written here", "{file: a, env: B}": "either"} {
		var section struct {
			Password Secret `yaml:"password"`
		}
		word, err := "", strictyaml.Decode("test", []byte("password: "+text), &section)
		if err == nil {
			word, err = cfg.ReadSecret(section.Password)
		}
		if refusal == "" && word != "hunter2" || refusal != "" && (err == nil || !strings.Contains(err.Error(), refusal) || strings.Contains(err.Error(), "hunter2")) {
			t.Errorf("%s gave %q, %v", text, word, err)
		}
	}
}
