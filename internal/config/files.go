package config

// FilesSection holds the keys of the file servers and of delivery.
type FilesSection struct{}
