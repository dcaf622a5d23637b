// Package docs tests that the manual holds together.
package docs
