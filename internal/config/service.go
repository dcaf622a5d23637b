package config

// ServiceSection holds the keys of storage and HTTP.
type ServiceSection struct{}
