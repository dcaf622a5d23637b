package config

// MMSSection holds the keys of the MMS server and the GOOSE publisher.
type MMSSection struct{}
