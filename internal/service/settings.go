package service

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/difference"
	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/wire/textenc"
	"github.com/svrec/svrec/message"
)

const stateSchema = `
CREATE TABLE settings (id INTEGER PRIMARY KEY CHECK (id = 1), text TEXT NOT NULL);
CREATE TABLE standby (equipment TEXT NOT NULL, quantity TEXT NOT NULL, source TEXT NOT NULL, PRIMARY KEY (equipment, quantity));`

// maxFile is above the limit of config.Parse, which then names it.
const maxFile = 16 << 20

// Settings is a configuration with the text that it was made from.
type Settings struct {
	Config *config.Config
	text   string
}

// LoadSettings reads a configuration file.
func LoadSettings(path string) (*Settings, error) {
	text, err := readSettings(path)
	if err != nil {
		return nil, err
	}
	return parseSettings(path, text)
}

func readSettings(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, maxFile))
}

func parseSettings(path string, text []byte) (*Settings, error) {
	cfg, err := config.Parse(path, text)
	if err != nil {
		return nil, err
	}
	return &Settings{cfg, textenc.Decode(text)}, nil
}

func (s *Settings) revision() string { return fmt.Sprintf("%.8x", sha256.Sum256([]byte(s.text))) }

func (s *Settings) parts(all []Part) (names []string) {
	for _, part := range all {
		if _, on := part.settings(s.Config); on {
			names = append(names, part.Name)
		}
	}
	return names
}

// Settings implements api.Service.
func (s *Service) Settings() api.Settings {
	current := s.settings.Load()
	return api.Settings{Text: current.text, Revision: current.revision()}
}

// SessionIdle implements api.Service.
func (s *Service) SessionIdle() time.Duration {
	if section := s.settings.Load().Config.HTTP; section != nil {
		return section.SessionIdle
	}
	return 0
}

// CheckSettings implements api.Service.
func (s *Service) CheckSettings(text string) error {
	_, err := s.successor([]byte(text))
	return err
}

// ParseSettings implements api.Service.
func (s *Service) ParseSettings(text string) (*config.Config, error) {
	settings, err := s.successor([]byte(text))
	if err != nil {
		return nil, err
	}
	return settings.Config, nil
}

// SettingsWarnings implements api.Service.
func (s *Service) SettingsWarnings(text string) ([]string, error) {
	settings := s.settings.Load()
	if text != settings.text {
		var err error
		if settings, err = s.successor([]byte(text)); err != nil {
			return nil, err
		}
	}
	warnings := []string{}
	if capacity, enough := store.Capacity(settings.Config); !enough {
		warnings = append(warnings, capacity)
	}
	if idleness := settings.Config.Idleness(); idleness != "" {
		warnings = append(warnings, idleness)
	}
	return append(warnings, settings.Config.Advice()...), nil
}

func (s *Service) successor(text []byte) (*Settings, error) {
	current := s.settings.Load().Config
	next, err := parseSettings(current.File, text)
	if err == nil && filepath.Clean(next.Config.DataDir) != filepath.Clean(current.DataDir) {
		return nil, strictyaml.Errors{{File: current.File, Key: "data_dir", Message: "can change only at a restart"}}
	}
	return next, err
}

// ChangeSettings implements api.Service.
func (s *Service) ChangeSettings(by journal.Actor, wanted api.Settings) (api.Settings, error) {
	s.changing.Lock()
	defer s.changing.Unlock()
	current := s.settings.Load()
	if wanted.Revision != "" && wanted.Revision != current.revision() {
		return api.Settings{}, api.Errorf(http.StatusConflict, "the configuration has changed since it was read; read it again")
	}
	if onDisk, err := readSettings(current.Config.File); err == nil && wanted.Revision != "" && textenc.Decode(onDisk) != current.text {
		return api.Settings{}, api.Errorf(http.StatusConflict, "%s has been edited and not reloaded; reload or undo that first", current.Config.File)
	}
	err := s.change(by, []byte(wanted.Text), func() error { return save(current.Config.File, wanted.Text) })
	return s.Settings(), err
}

// Reload reads the configuration file again. A bad one leaves the old one running, and raises the alarm,
// because the next start would fail on it.
func (s *Service) Reload() error {
	s.changing.Lock()
	defer s.changing.Unlock()
	text, err := readSettings(s.settings.Load().Config.File)
	if err == nil {
		err = s.change(journal.Actor{Protocol: "signal"}, text, func() error { return nil })
	}
	if err != nil {
		s.alarms.Report("configuration", message.New("settings_file_refused", err))
	}
	return err
}

func (s *Service) change(by journal.Actor, text []byte, keep func() error) error {
	if !s.ready.Load() {
		return api.Errorf(http.StatusServiceUnavailable, "the service is stopping")
	}
	current := s.settings.Load()
	next, err := s.successor(text)
	if err == nil {
		err = s.apply(next.Config, proposed)
		if err != nil {
			err = strictyaml.Errors{{File: current.Config.File, Message: err.Error()}}
		} else {
			err = keep()
		}
		if err != nil {
			if failure := s.apply(current.Config, settled); failure != nil {
				s.alarms.Report("configuration", message.New("settings_not_restored", failure))
			}
		}
	}
	if err != nil {
		s.Audit.Add(by, "settings_refused", "", err.Error())
		s.Journal.Note(journal.Warning, "service", "settings_refused", message.FromError(err))
		return err
	}
	s.settle(by, next)
	return nil
}

// settle makes settings current once they run, and does what cannot be undone.
// It audits how they differ from the last ones, even where the file was edited while the service was down.
func (s *Service) settle(by journal.Actor, settings *Settings) {
	s.settings.Store(settings)
	s.store.SetLimits(settings.Config.Storage)
	s.settleHistory(settings.Config)
	s.alarms.Report("configuration", message.Message{})
	digest := wantsDigest(settings.Config, s.options.parts)
	s.Users.KeepDigests(digest)
	var err error
	if !digest {
		err = s.Users.EraseDigests()
	}
	var last string
	err = errors.Join(err, s.DB.QueryRow(`SELECT coalesce(max(text), '') FROM settings`).Scan(&last))
	if last != settings.text {
		for _, text := range changesOf(last, settings.text) {
			s.Audit.Add(by, "settings_changed", settings.revision(), text)
		}
		s.Journal.Note(journal.Info, "service", "settings_changed", message.New("settings_revision", settings.revision()))
		_, saveErr := s.DB.Exec(`INSERT OR REPLACE INTO settings VALUES (1, ?)`, settings.text)
		err = errors.Join(err, saveErr)
	}
	if err != nil {
		s.log.Warn("the database did not take the settings", "error", err)
	}
}

// changesOf lists the changed keys, a line each, in as many texts as the audit log needs to keep them whole.
func changesOf(before, after string) []string {
	const longestText = 1900 // bytes
	changes, err := difference.Between(before, after)
	switch {
	case before == "" || err != nil:
		return []string{"the first settings"}
	case len(changes) == 0:
		return []string{"only comments or layout changed"}
	}
	texts := []string{changes[0].String()}
	for _, change := range changes[1:] {
		if last := &texts[len(texts)-1]; len(*last)+len(change.String()) < longestText {
			*last += "\n" + change.String()
		} else {
			texts = append(texts, change.String())
		}
	}
	return texts
}

func save(path, text string) error {
	target, err := filepath.EvalSymlinks(path)
	var info os.FileInfo
	if err == nil {
		info, err = os.Stat(target)
	}
	if err == nil {
		err = durable.WriteFile(target, []byte(text), info.Mode().Perm())
	}
	if err != nil {
		return api.Errorf(http.StatusInternalServerError, "%s cannot be saved, so nothing was changed: %v", path, err)
	}
	return nil
}
