// Package version tells which build this is.
package version

// Number is set by the linker in a release build.
var Number = "0.1.0"
