package icd

import (
	"encoding/xml"
	"fmt"
)

// element is any XML element. The xml package does the escaping.
type element struct {
	XMLName    xml.Name
	Attributes []xml.Attr `xml:",any,attr"`
	Text       string     `xml:",chardata"`
	Children   []*element `xml:",any"`
}

// tag makes an element from its attributes' names and values in turn. Empty values are left out.
func tag(name string, attributes ...any) *element {
	e := &element{XMLName: xml.Name{Local: name}}
	for i := 0; i < len(attributes); i += 2 {
		if value := fmt.Sprint(attributes[i+1]); value != "" {
			e.attribute(attributes[i].(string), value)
		}
	}
	return e
}

func (e *element) attribute(name, value string) *element {
	e.Attributes = append(e.Attributes, xml.Attr{Name: xml.Name{Local: name}, Value: value})
	return e
}

func (e *element) add(children ...*element) *element {
	e.Children = append(e.Children, children...)
	return e
}

func (e *element) text(value any) *element {
	e.Text = fmt.Sprint(value)
	return e
}
